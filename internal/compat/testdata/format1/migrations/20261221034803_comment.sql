-- Written by hand. Run "lockstep hash" after every edit.

COMMENT ON TABLE deal IS 'by hand';
