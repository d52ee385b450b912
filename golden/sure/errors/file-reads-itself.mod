READ file-reads-itself;
