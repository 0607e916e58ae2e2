package pipeline

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"time"
)

var lastSuccess = regexp.MustCompile(`(?m)^valuador_last_success_timestamp_seconds (\d+)$`)

// WriteMetrics replaces a Prometheus text file with the figures of a run, good or bad.
func WriteMetrics(path string, o *Outcome, exitCode int, start, end time.Time) error {
	succeeded := end.Unix()
	if o.Folder == "" && o.Holiday == "" {
		succeeded = 0
		previous, _ := os.ReadFile(path)
		if match := lastSuccess.FindSubmatch(previous); match != nil {
			succeeded, _ = strconv.ParseInt(string(match[1]), 10, 64)
		}
	}
	var text bytes.Buffer
	describe := func(name, help string) {
		fmt.Fprintf(&text, "# HELP valuador_%s %s\n# TYPE valuador_%[1]s gauge\n", name, help)
	}
	gauge := func(name, help string, value float64) {
		describe(name, help)
		fmt.Fprintf(&text, "valuador_%s %s\n", name, strconv.FormatFloat(value, 'f', -1, 64))
	}
	gauge("last_run_timestamp_seconds", "When the last run ended.", float64(end.Unix()))
	gauge("last_success_timestamp_seconds", "When a run last ended with the day published, or found a holiday.", float64(succeeded))
	gauge("last_run_duration_seconds", "How long the last run took.", end.Sub(start).Seconds())
	gauge("exit_code", "The last run's exit code.", float64(exitCode))
	gauge("holiday", "1 if the last run found a holiday.", oneIf(o.Holiday != ""))
	gauge("withheld", "1 if the controls withheld the day.", oneIf(o.Withheld))
	gauge("revision", "The published revision, or 0.", oneIf(o.Folder != "")*float64(o.Revision))
	gauge("exceptions", "Rows of exceptions.csv.", float64(o.Exceptions))
	gauge("corrections", "Rows of corrections.csv.", float64(o.Corrections))
	describe("rows", "Rows read, by what became of them.")
	fmt.Fprintf(&text, "valuador_rows{status=\"valued\"} %d\nvaluador_rows{status=\"rejected\"} %d\nvaluador_rows{status=\"filtered\"} %d\n", o.Valued, o.Rejected, o.Filtered)
	fmt.Fprintf(&text, "valuador_rows{status=\"held\"} %d\nvaluador_rows{status=\"merged\"} %d\n", o.Held, o.Merged)
	return replaceFile(path, text.Bytes())
}

func oneIf(truth bool) float64 {
	if truth {
		return 1
	}
	return 0
}

// replaceFile renames the new file into place, so that a reader never finds half of it.
func replaceFile(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	temporary := fmt.Sprintf("%s.%d.tmp", path, os.Getpid())
	err := os.WriteFile(temporary, data, 0o666)
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		return errors.Join(err, os.RemoveAll(temporary))
	}
	return nil
}
