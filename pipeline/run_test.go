package pipeline

import (
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"github.com/valuador/valuador/config"
)

func testSettings(t *testing.T) *config.Settings {
	dir := t.TempDir()
	book := filepath.Join(dir, "book.csv")
	s, err := config.Load("", new(pflag.FlagSet))
	if err := errors.Join(err, os.WriteFile(book, []byte("id,type,strike,days,spot,vol,rate\nC,call,100,365,100,0.2,0.05\n"), 0o666)); err != nil {
		t.Fatal(err)
	}
	s.Inputs, s.Out = []string{book}, filepath.Join(dir, "out")
	return s
}

func testEnv(now time.Time) *Env {
	return &Env{Version: "test", Now: now, Log: slog.New(slog.DiscardHandler)}
}

func TestTodayIsInMexicoCity(t *testing.T) {
	s := testSettings(t)
	// In the evening there it is already the next day in UTC.
	holiday, err := Run(t.Context(), s, testEnv(time.Date(2026, 9, 17, 1, 0, 0, 0, time.UTC)))
	if _, statErr := os.Stat(s.Out); err != nil || holiday.Holiday == "" || holiday.Date.String() != "2026-09-16" || statErr == nil {
		t.Errorf("got %+v, %v; want a holiday and no folder", holiday, err)
	}
	eve, err := Run(t.Context(), s, testEnv(time.Date(2026, 9, 16, 1, 0, 0, 0, time.UTC)))
	if err != nil || eve.Folder != filepath.Join(s.Out, "20260915", "r001") {
		t.Errorf("got %+v, %v", eve, err)
	}
}

func TestAnotherReleaseWithTheSamePricesPublishesNothing(t *testing.T) {
	s, env := testSettings(t), testEnv(time.Date(2026, 3, 2, 23, 0, 0, 0, time.UTC))
	s.RequireReason = true
	for _, env.Version = range []string{"one", "two"} {
		if o, err := Run(t.Context(), s, env); err != nil || o.Revision != 1 || o.Repeat != (env.Version == "two") {
			t.Errorf("version %s: got %+v, %v", env.Version, o, err)
		}
	}
}

func TestMetricsKeepTheLastSuccess(t *testing.T) {
	path, good, bad := filepath.Join(t.TempDir(), "valuador.prom"), time.Unix(1000, 0), time.Unix(2000, 0)
	err := errors.Join(WriteMetrics(path, &Outcome{Folder: "r001"}, 0, good, good), WriteMetrics(path, &Outcome{}, 1, bad, bad))
	text, _ := os.ReadFile(path)
	for _, line := range []string{"last_success_timestamp_seconds 1000", "last_run_timestamp_seconds 2000", "exit_code 1"} {
		if err != nil || !strings.Contains(string(text), "\nvaluador_"+line+"\n") {
			t.Errorf("%v: no %q in\n%s", err, line, text)
		}
	}
}
