package writers

import (
	"errors"
	"io"
)

// Report writes report.html.
func Report(io.Writer, *Day) error { return errors.ErrUnsupported }
