//go:build unix && !race

package servertest

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/history/v1"
)

// cluster is one test's folder and task queue.
type cluster struct {
	testing.TB
	dir, address string
	env          []string
}

func newCluster(t testing.TB, book string) *cluster {
	setUp(t)
	c := &cluster{TB: t, dir: t.TempDir(), address: shared.address}
	c.env = []string{
		"VALUADOR_CLUSTER_NAMESPACE=default", "VALUADOR_CLUSTER_TASK_QUEUE=" + t.Name(),
		"VALUADOR_CLUSTER_FOLDER=shards", "VALUADOR_CLUSTER_SHARD_SIZE=20", "VALUADOR_CLUSTER_HEARTBEAT=5s", "VALUADOR_CLUSTER_PATIENCE=90s",
	}
	// A job is named by its series, so each test's must differ.
	if err := os.WriteFile(filepath.Join(c.dir, "book.csv"), []byte(strings.Replace(book, "S0,", t.Name()+",", 1)), 0o666); err != nil {
		t.Fatal(err)
	}
	return c
}

var localArgs = []string{"run", "book.csv", "--date", "2026-03-02", "--greeks=false", "--format", "csv,parquet"}

func (c *cluster) runArgs() []string {
	return append([]string{"--out", "remote", "--temporal", c.address}, localArgs...)
}

func (c *cluster) worker(program string, args ...string) *process {
	w := c.start(program, append([]string{"worker", "--temporal", c.address, "--workers", "2"}, args...)...)
	c.waitFor("a worker", func() bool { return strings.Contains(w.stderr.String(), "serving") })
	return w
}

func (c *cluster) waitFor(what string, done func() bool) {
	c.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			c.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (c *cluster) waitForWorkflow(run *process) {
	c.waitFor("the workflow", func() bool { return strings.Contains(run.stderr.String(), "in workflow") })
}

// jobs lists what is in the cluster's folder, but for the file that names the storage.
func (c *cluster) jobs() []string {
	names, _ := filepath.Glob(filepath.Join(c.dir, "shards", "[^.]*"))
	return names
}

func (c *cluster) results() int {
	files, _ := filepath.Glob(filepath.Join(c.dir, "shards", "*", "*.values"))
	return len(files)
}

func (c *cluster) waitForResults(n int) {
	c.waitFor("results", func() bool { return c.results() >= n })
}

func (c *cluster) wantSameAsLocal(remote *process) {
	c.Helper()
	remote.wait()
	local := c.start(program, append([]string{"--out", "local"}, localArgs...)...)
	if want, got := local.wait(), remote.wait(); got != want || want != 0 && want != 3 {
		c.Fatalf("exit code %d, and locally %d:\n%s\n%s", got, want, &remote.stderr, &local.stderr)
	}
	c.wantSameFolder("local/20260302/r001", "remote/20260302/r001")
}

// wantSameFolder compares the manifests, which hold the hash of every other file.
func (c *cluster) wantSameFolder(local, remote string) {
	c.Helper()
	c.start(program, "verify", remote).wantSuccess()
	want, _ := os.ReadFile(filepath.Join(c.dir, local, "manifest.json"))
	got, _ := os.ReadFile(filepath.Join(c.dir, remote, "manifest.json"))
	if !bytes.Contains(want, []byte("vector_20260302.csv")) || !bytes.Equal(got, want) {
		c.Errorf("the manifests differ:\n%s\n%s", want, got)
	}
}

func (c *cluster) status(id string) enums.WorkflowExecutionStatus {
	described, err := shared.client.DescribeWorkflowExecution(c.Context(), id, "")
	if err != nil {
		c.Fatal(err)
	}
	return described.GetWorkflowExecutionInfo().GetStatus()
}

func (c *cluster) history(id string) (events []*history.HistoryEvent) {
	all := shared.client.GetWorkflowHistory(c.Context(), id, "", false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT)
	for all.HasNext() {
		event, err := all.Next()
		if err != nil {
			c.Fatal(err)
		}
		events = append(events, event)
	}
	return events
}

func (c *cluster) retries(id string) (n int) {
	for _, event := range c.history(id) {
		if event.GetActivityTaskStartedEventAttributes().GetAttempt() > 1 {
			n++
		}
	}
	return n
}

type process struct {
	testing.TB
	cmd            *exec.Cmd
	stdout, stderr output
}

func (c *cluster) start(program string, args ...string) *process {
	p := &process{TB: c.TB, cmd: exec.Command(program, args...)}
	p.cmd.Dir, p.cmd.Env, p.cmd.Stdout, p.cmd.Stderr = c.dir, append(os.Environ(), c.env...), &p.stdout, &p.stderr
	if err := p.cmd.Start(); err != nil {
		c.Fatal(err)
	}
	c.Cleanup(func() { _ = p.cmd.Process.Kill(); p.wait() })
	return p
}

func (p *process) signal(s os.Signal) {
	if err := p.cmd.Process.Signal(s); err != nil {
		p.Fatal(err)
	}
}

func (p *process) wait() int {
	_ = p.cmd.Wait() // the exit code says it all
	return p.cmd.ProcessState.ExitCode()
}

func (p *process) wantSuccess() (stdout string) {
	p.Helper()
	if code := p.wait(); code != 0 {
		p.Fatalf("%v: exit code %d:\n%s", p.cmd.Args, code, &p.stderr)
	}
	return p.stdout.String()
}

func (p *process) wantFailure(message string) {
	p.Helper()
	if code := p.wait(); code != 1 || !strings.Contains(p.stderr.String(), message) {
		p.Fatalf("exit code %d, want 1 and %q:\n%s", code, message, &p.stderr)
	}
}

func (p *process) workflowLine() string {
	line := regexp.MustCompile(`workflow \S+, run \S+`).FindString(p.stderr.String())
	if line == "" {
		p.Fatalf("no workflow in:\n%s", &p.stderr)
	}
	return line
}

func (p *process) workflowID() string {
	return strings.TrimSuffix(strings.Fields(p.workflowLine())[1], ",")
}

// output can be read while a process writes it.
type output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}
