//go:build unix && !race

// Package servertest runs the built program against Temporal's development server, `temporal` on PATH.
// The program is built without the race detector, so a run with -race would only repeat these tests.
package servertest

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.temporal.io/api/enums/v1"
	"golang.org/x/sys/cpu"
)

func TestKilledWorker(t *testing.T) {
	c := newCluster(t, slowBook(400))
	victim, _ := c.worker(program), c.worker(program)
	run := c.start(program, c.runArgs()...)
	c.waitForResults(4)
	victim.signal(syscall.SIGKILL)
	c.wantSameAsLocal(run)
	if left := c.jobs(); len(left) > 0 {
		t.Errorf("a finished run left %v in the cluster folder", left)
	}
	if c.retries(run.workflowID()) == 0 {
		t.Error("no shard was retried, so the worker held none when it was killed")
	}
}

func TestRestartedRunJoins(t *testing.T) {
	c := newCluster(t, slowBook(400))
	worker := c.worker(program)
	first := c.start(program, c.runArgs()...)
	c.waitForWorkflow(first)
	c.waitForResults(2)
	worker.signal(syscall.SIGSTOP) // so that the workflow cannot end between the two runs
	first.signal(syscall.SIGKILL)
	first.wait()
	second := c.start(program, c.runArgs()...)
	c.waitForWorkflow(second)
	worker.signal(syscall.SIGCONT)
	c.wantSameAsLocal(second)
	if a, b := first.workflowLine(), second.workflowLine(); a != b {
		t.Errorf("the second run did not join the first's workflow:\n%s\n%s", a, b)
	}
}

func TestInterruptCancels(t *testing.T) {
	c := newCluster(t, slowBook(4000))
	c.worker(program)
	run := c.start(program, c.runArgs()...)
	c.waitForResults(1)
	run.signal(syscall.SIGINT)
	run.wantFailure("interrupted")
	c.waitFor("the cancellation", func() bool { return c.status(run.workflowID()) == enums.WORKFLOW_EXECUTION_STATUS_CANCELED })
	if days, _ := filepath.Glob(filepath.Join(c.dir, "remote", "2*")); len(days) > 0 {
		t.Errorf("published %v", days)
	}
}

func TestRerunAfterAnInterruptThatNoWorkerHeard(t *testing.T) {
	c := newCluster(t, slowBook(10))
	first := c.start(program, c.runArgs()...)
	c.waitForWorkflow(first)
	first.signal(syscall.SIGINT)
	first.wantFailure("interrupted")
	second := c.start(program, c.runArgs()...)
	c.waitForWorkflow(second)
	c.worker(program)
	c.wantSameAsLocal(second)
}

func TestStoppedWorker(t *testing.T) {
	c := newCluster(t, slowBook(200))
	leaving := c.worker(program)
	run := c.start(program, c.runArgs()...)
	c.waitForResults(1)
	leaving.signal(syscall.SIGTERM)
	leaving.wantSuccess()
	c.worker(program)
	c.wantSameAsLocal(run)
}

func TestServerGoesAway(t *testing.T) {
	c := newCluster(t, slowBook(4000))
	doomed := startServer(t)
	t.Cleanup(doomed.stop)
	c.address = doomed.address
	c.env = append(c.env, "VALUADOR_CLUSTER_PATIENCE=10s")
	c.worker(program, "--workers", "1")
	run := c.start(program, c.runArgs()...)
	c.waitForResults(1)
	doomed.stop()
	run.wantFailure("Check the server")
}

func TestWrongNamespace(t *testing.T) {
	c := newCluster(t, slowBook(10))
	c.env = append(c.env, "VALUADOR_CLUSTER_NAMESPACE=absent")
	c.start(program, c.runArgs()...).wantFailure("namespace absent")
	c.start(program, "worker", "--temporal", c.address).wantFailure("namespace absent")
}

// The shards' encoding drops the sign of a zero, which must not show in what is published.
func TestNegativeZeros(t *testing.T) {
	c := newCluster(t, book(1, "european,auto,")+"far,put,1,1000,0.01,0.05,1,,,\nflat,put,90,100,0,0,30,,,\ntoday,put,90,100,0.2,0.05,0,,,\nsigned,call,90,100,0.2,-0,30,american,,\n")
	c.worker(program)
	for _, where := range [][]string{{"--out", "local"}, {"--out", "remote", "--temporal", c.address}} {
		c.start(program, slices.Concat(localArgs, where, []string{"--greeks", "--format", "xlsx,fixed,html"})...).wantSuccess()
	}
	c.wantSameFolder("local/20260302/r001", "remote/20260302/r001")
}

func TestWorkerOfAnotherVersion(t *testing.T) {
	c := newCluster(t, slowBook(10))
	c.env = append(c.env, "VALUADOR_CLUSTER_PATIENCE=4s")
	c.worker(otherProgram)
	c.start(program, c.runArgs()...).wantFailure("no worker of version one/")
	if c.results() > 0 {
		t.Error("the other version valued a shard")
	}
}

func TestWorkerOfAnotherArithmetic(t *testing.T) {
	if !cpu.X86.HasFMA {
		t.Skip("there is no fused multiply-add to turn off")
	}
	c := newCluster(t, slowBook(10))
	c.worker(program)
	c.env = append(c.env, "VALUADOR_CLUSTER_PATIENCE=4s", "GODEBUG=cpu.fma=off")
	c.start(program, c.runArgs()...).wantFailure("with the same arithmetic, amd64-")
	if c.results() > 0 {
		t.Error("the other arithmetic valued a shard")
	}
}

func TestWorkerWithoutTheFolder(t *testing.T) {
	c := newCluster(t, slowBook(10))
	c.env = append(c.env, "VALUADOR_CLUSTER_PATIENCE=4s")
	c.worker(program, "--cluster-folder", "elsewhere")
	c.start(program, c.runArgs()...).wantFailure("cluster.folder must be the same storage")
}

func TestUnreachableServer(t *testing.T) {
	c := newCluster(t, slowBook(10))
	c.start(program, append(c.runArgs(), "--temporal", closedPort(t))...).wantFailure("cannot reach Temporal")
}

// More shards than one history holds, so that the workflow must continue as new.
func TestLongBook(t *testing.T) {
	c := newCluster(t, book(1600, "european,auto,"))
	c.env = append(c.env, "VALUADOR_CLUSTER_SHARD_SIZE=1")
	c.worker(program, "--workers", "16")
	run := c.start(program, c.runArgs()...)
	c.wantSameAsLocal(run)
	if last := c.history(run.workflowID()); last[0].GetWorkflowExecutionStartedEventAttributes().GetContinuedExecutionRunId() == "" {
		t.Errorf("the workflow did not continue as new; its history has %d events", len(last))
	}
}

func TestSamplesAndRisk(t *testing.T) {
	c := newCluster(t, "")
	c.start(program, "init").wantSuccess()
	c.worker(program)
	local := c.start(program, "run", "--out", "local").wantSuccess()
	remote := c.start(program, "run", "--out", "remote", "--temporal", c.address).wantSuccess()
	c.wantSameFolder(strings.TrimSpace(local), strings.TrimSpace(remote))
	risk := []string{"risk", strings.TrimSpace(local), "positions.csv", "--spot=-10%,0,10%", "--days", "0,7"}
	if here, there := c.start(program, risk...).wantSuccess(), c.start(program, append(risk, "--temporal", c.address)...).wantSuccess(); here != there {
		t.Errorf("risk differs:\n%s\n%s", here, there)
	}
}

// BenchmarkShard measures what Temporal adds to each shard, over a local run of the same book.
func BenchmarkShard(b *testing.B) {
	const shards = 500
	for _, size := range []int{1, 1000} {
		b.Run(fmt.Sprint("series=", size), func(b *testing.B) {
			c := newCluster(b, book(shards*size, "european,auto,"))
			c.env = append(c.env, fmt.Sprint("VALUADOR_CLUSTER_SHARD_SIZE=", size))
			c.worker(program, "--workers", "8")
			var added time.Duration
			for i := 0; b.Loop(); i++ {
				began := time.Now()
				c.start(program, append([]string{"--out", fmt.Sprint("local", i)}, localArgs...)...).wantSuccess()
				local := time.Since(began)
				c.start(program, append(c.runArgs(), "--out", fmt.Sprint("remote", i))...).wantSuccess()
				added += time.Since(began) - 2*local
			}
			b.ReportMetric(1e3*added.Seconds()/float64(b.N*shards), "ms/shard")
		})
	}
}

// slowBook has trees that take about ten milliseconds each, a rejected row and a repeated id.
func slowBook(rows int) string {
	return book(rows, "american,crr,100000") + "bad,put,100,x,0.3,0.05,90,,,\nS1,put,100,95,0.3,0.05,90,,,\n"
}

func book(rows int, styleModelSteps string) string {
	var text bytes.Buffer
	text.WriteString("id,type,strike,spot,vol,rate,days,style,model,steps\n")
	for i := range rows {
		fmt.Fprintf(&text, "S%d,put,100,%d.25,0.3,0.05,%d,%s\n", i, 90+i%30, 200+i%400, styleModelSteps)
	}
	return text.String()
}

func TestAFitIsSharedOutByUnderlying(t *testing.T) {
	var book strings.Builder
	book.WriteString("id,underlying,type,style,strike,days,spot,rate,dividends,vol\n")
	for i := range 90 {
		strike := 90 + 5*(i%5)
		fmt.Fprintf(&book, "S%d,U%d,put,american,%d,%d,100,0.07,2026-04-01:1,%v\n", i, i%9, strike, 60+90*(i/45), 0.5-0.002*float64(strike))
	}
	c := newCluster(t, book.String())
	c.env = append(c.env, "VALUADOR_FIT=true")
	c.worker(program)
	run := c.start(program, c.runArgs()...)
	c.wantSameAsLocal(run)
	if log := run.stderr.String(); strings.Count(log, "5 shards in workflow") != 2 || !strings.Contains(log, "fitted underlyings: 9") {
		t.Errorf("the fit and the valuation should each be a job of five shards:\n%s", log)
	}
}
