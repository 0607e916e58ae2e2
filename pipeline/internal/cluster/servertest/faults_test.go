//go:build unix && !race

package servertest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

func TestWorkersWithoutTheFolderTakeNoShard(t *testing.T) {
	c := newCluster(t, slowBook(100))
	if err := os.Mkdir(filepath.Join(c.dir, "unmounted"), 0o777); err != nil {
		t.Fatal(err)
	}
	c.worker(program, "--cluster-folder", "absent")
	c.worker(program, "--cluster-folder", "unmounted")
	c.worker(program, "--workers", "1")
	run := c.start(program, c.runArgs()...)
	c.wantSameAsLocal(run)
	if n := c.retries(run.workflowID()); n > 0 {
		t.Errorf("%d shards were retried", n)
	}
	if _, err := os.Stat(filepath.Join(c.dir, "absent")); err == nil {
		t.Error("a worker created its folder")
	}
}

func TestInterruptSparesAJoinedRun(t *testing.T) {
	c := newCluster(t, slowBook(10))
	first := c.start(program, append(c.runArgs(), "--out", "other")...)
	c.waitForWorkflow(first)
	second := c.start(program, c.runArgs()...)
	c.waitForWorkflow(second)
	first.signal(syscall.SIGINT)
	first.wantFailure("interrupted")
	c.worker(program)
	c.wantSameAsLocal(second)
	if a, b := first.workflowLine(), second.workflowLine(); a != b {
		t.Errorf("the runs were not joined:\n%s\n%s", a, b)
	}
}

// quotedBook has nine chains, whose spots and volatilities are moved by shift. Its slow trees keep a run valuing for a while after its fit.
func quotedBook(shift float64) string {
	var book strings.Builder
	book.WriteString("id,underlying,type,style,strike,expiry,spot,rate,vol,model,steps\n")
	for i := range 90 {
		strike := 90 + 5*(i%5)
		fmt.Fprintf(&book, "S%d,U%d,put,european,%d,2026-0%d-19,%v,0.07,%v,,\n", i, i%9, strike, 5+i/45, 100+50*shift, 0.5+shift-0.002*float64(strike))
	}
	for i := range 100 {
		fmt.Fprintf(&book, "T%d,,put,american,100,2026-12-18,%d,0.05,0.3,crr,100000\n", i, 90+i%30)
	}
	return book.String()
}

// The second night's fit starts from the first's state, which has to reach the workers and come back.
func TestAFittedSecondNightIsTheSameAndIsFittedOnce(t *testing.T) {
	c := newCluster(t, quotedBook(0))
	c.env = append(c.env, "VALUADOR_FIT=true")
	worker := c.worker(program)
	local, remote := slices.Concat(localArgs, []string{"--out", "local"}), c.runArgs()
	for _, args := range [][]string{local, remote} {
		c.start(program, slices.Concat(args, []string{"--date", "2026-02-27"})...).wantSuccess()
	}
	if err := os.WriteFile(filepath.Join(c.dir, "book.csv"), []byte(quotedBook(0.01)), 0o666); err != nil {
		t.Fatal(err)
	}
	killed := c.start(program, remote...)
	c.waitFor("the valuing", func() bool { return strings.Count(killed.stderr.String(), "in workflow") == 2 })
	worker.signal(syscall.SIGSTOP)
	killed.signal(syscall.SIGKILL)
	killed.wait()
	worker.signal(syscall.SIGCONT)

	again := c.start(program, remote...)
	c.wantSameAsLocal(again)
	fit := killed.workflowID()
	if log := again.stderr.String(); strings.Contains(log, fit) || !strings.Contains(log, "an earlier run has finished") || !strings.Contains(log, "fitted underlyings: 9") {
		t.Errorf("the restart should take the fit of %s as it is:\n%s", fit, log)
	}
	if manifest, _ := os.ReadFile(filepath.Join(c.dir, "remote/20260302/r001/manifest.json")); !strings.Contains(string(manifest), "20260227/r001") {
		t.Errorf("the night did not start from the one before:\n%s", manifest)
	}
	if left := c.jobs(); len(left) > 0 {
		t.Errorf("a finished run left %v in the cluster folder", left)
	}
}
