// Valuador values a day's option series and publishes the price vector.
package main

import (
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/pipeline"
)

func main() {
	ballast := tuneCollector()
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // listening for it would undo nohup
		signals = append(signals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), signals...)
	// A second signal ends the process at once, unless it is the echo that timeout or sudo sends with the first.
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, stop) })
	code := execute(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	runtime.KeepAlive(ballast)
	os.Exit(code)
}

// errRejected says that a command finished, and has already reported the rows that it rejected.
var errRejected = errors.New("some rows were rejected")

func ifRejected(rows int) error {
	if rows > 0 {
		return errRejected
	}
	return nil
}

func exitCode(err error) int {
	_, isUsage := errors.AsType[*config.Error](err)
	switch {
	case err == nil:
		return 0
	case isUsage:
		return 2
	case errors.Is(err, errRejected):
		return 3
	case errors.Is(err, pipeline.ErrUndelivered):
		return 4
	}
	return 1
}

func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := newApp(stdin, stderr)
	root := a.rootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
	case !a.parsed:
		_, _, _ = a.load(cmd, nil) // for the log's format
		err = config.Errorf("%w\nRun %s --help for usage", err, cmd.CommandPath())
	case ctx.Err() != nil && exitCode(err) == 1 && (cmd.Name() == "run" && !a.ranRange || cmd.Name() == "release"):
		err = errors.New("interrupted; nothing was published")
	case ctx.Err() != nil && exitCode(err) == 1:
		err = errors.New("interrupted")
	}
	a.console.clearProgress()
	if err != nil && !errors.Is(err, errRejected) {
		a.log.Error(err.Error(), "exit_code", exitCode(err))
	}
	return exitCode(err)
}
