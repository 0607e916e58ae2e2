//go:build unix && !race

package servertest

import (
	"context"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"
)

const moduleRoot = "../../../.."

// The first test sets these up for all: two versions of the program, and a server.
var (
	programsDir, program, otherProgram string
	shared                             *server
)

func TestMain(m *testing.M) {
	m.Run()
	if shared != nil {
		shared.stop()
	}
	_ = os.RemoveAll(programsDir) // a temporary folder
}

func setUp(t testing.TB) {
	if _, err := exec.LookPath("temporal"); err != nil && os.Getenv("CI") == "true" {
		t.Fatal("install Temporal's command line, temporal")
	} else if err != nil {
		t.Skip("Temporal's command line, temporal, is not installed")
	}
	if programsDir == "" {
		var err error
		if programsDir, err = os.MkdirTemp("", "valuador-cluster-"); err != nil {
			t.Fatal(err)
		}
		dependOnSource(t)
		program, otherProgram = build(t, "one"), build(t, "two")
		shared = startServer(t)
	}
	if shared == nil {
		t.Fatal("the first test could not build the program or start the server")
	}
}

// dependOnSource lists the module's folders, so that go test does not reuse a result after the program has changed.
func dependOnSource(t testing.TB) {
	err := filepath.WalkDir(moduleRoot, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path != moduleRoot && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func build(t testing.TB, version string) string {
	path := filepath.Join(programsDir, version)
	command := exec.Command("go", "build", "-C", moduleRoot, "-pgo=off", "-ldflags", "-w -X main.release="+version, "-o", path, "./cmd/valuador")
	if out, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return path
}

// server is a Temporal server on a loopback port, which keeps its state in memory.
type server struct {
	address string
	client  client.Client
	cmd     *exec.Cmd
}

// startServer turns off the web interface and the version check, so the server calls no other host.
func startServer(t testing.TB) *server {
	s := &server{address: closedPort(t)}
	ip, port, _ := net.SplitHostPort(s.address)
	s.cmd = exec.Command("temporal", "server", "start-dev", "--headless", "--ip", ip, "--port", port, "--disable-config-file", "--disable-config-env")
	var logs output
	s.cmd.Env, s.cmd.Stdout, s.cmd.Stderr = append(os.Environ(), "TEMPORAL_VERSION_CHECK_DISABLED=1"), &logs, &logs
	if err := s.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	for ; ; time.Sleep(100 * time.Millisecond) {
		var err error
		if s.client, err = client.DialContext(ctx, client.Options{HostPort: s.address, Logger: log.NewStructuredLogger(slog.New(slog.DiscardHandler))}); err == nil {
			return s
		}
		if ctx.Err() != nil {
			s.stop()
			t.Fatalf("the server did not start: %v\n%s", err, &logs)
		}
	}
}

func (s *server) stop() {
	if s.client != nil {
		s.client.Close()
	}
	_ = s.cmd.Process.Kill() // it may have ended already
	_ = s.cmd.Wait()
}

// closedPort is a loopback address on which nothing listens.
func closedPort(t testing.TB) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close() //nolint:errcheck // closing it is the point
	return listener.Addr().String()
}
