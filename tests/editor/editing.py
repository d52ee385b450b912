"""Edits as the page makes them, with no page."""

from toolchain.editor.workspace import Workspace


class Tables:
    def __init__(self, path):
        self.path, self.workspace = path, Workspace(str(path))
        opened = self.workspace.open()
        self.opened = self.version = opened["version"]
        self.rows, self._last_id = opened["tables"], 0

    def set(self, table, row, **cells):
        self.rows[table][row]["cells"].update(cells)
        return self

    def add(self, table, at=None, **cells):
        self._last_id -= 1
        self.rows[table].insert(len(self.rows[table]) if at is None else at, {"id": self._last_id, "cells": cells})
        return self

    def remove(self, table, row):
        del self.rows[table][row]
        return self

    @property
    def edit(self):
        return self.workspace.edit(self.opened, self.rows)

    def save(self):
        self.version = self.workspace.save(self.edit.saved()[0], self.version)
        return self.path.read_bytes()


def opened(folder, content, name="system.yaml"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return Tables(folder / name)
