sure closed-form.mod --method closed-form
