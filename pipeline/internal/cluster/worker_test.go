package cluster

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.temporal.io/sdk/testsuite"

	"github.com/valuador/valuador/models"
)

func threeRows(j *job) error { return j.addRows(make([]models.Row, 3)) }

// cutJob stores a job of one shard, and returns its order, its engine and a worker that shares its folder.
func cutJob(t *testing.T) (order, *Engine, func(order) error) {
	e := new(Engine)
	e.Sharding.Folder = filepath.Join(t.TempDir(), "shards")
	err := e.cut("one", markets{}, threeRows)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { e.Close(false) })
	s := &server{folder: e.Sharding.Folder, build: "one"}
	return order{Job: e.job.name, Build: "one"}, e, func(o order) error {
		env := new(testsuite.WorkflowTestSuite).NewTestActivityEnvironment()
		env.RegisterActivity(s.valueShard)
		_, err := env.ExecuteActivity(s.valueShard, o)
		return err
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %q", err, text)
	}
}

func TestShardIsSafeToRunTwiceAndCheckedByHash(t *testing.T) {
	o, e, work := cutJob(t)
	rows := make([]models.Row, 3)
	if err := errors.Join(work(o), work(o), e.Value(t.Context(), nil, 0, rows)); err != nil || rows[2].Valuation.Code() != models.Missing {
		t.Fatal(err, rows[2].Valuation)
	}
	damage := func(name string) {
		data, err := e.job.root.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		data[len(data)-2] ^= 1
		if err := e.job.root.WriteFile(name, data, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	damage(e.job.valuesFile(0))
	wantError(t, e.Value(t.Context(), nil, 0, make([]models.Row, 3)), "do not match their hash")
	damage(e.job.seriesFile(0))
	wantError(t, work(o), "does not match its hash")
}

func TestWorkerRefusesWhatIsNotItsOwn(t *testing.T) {
	o, e, work := cutJob(t)
	wantError(t, work(order{Job: o.Job, Build: "two"}), "refuses the work of version two")
	wantError(t, work(order{Job: o.Job, Build: "one", Shard: 1}), "does not fit")

	// A sound job outside the folder is out of reach, by name or by link.
	inside := filepath.Join(e.Sharding.Folder, o.Job)
	outside := filepath.Join(filepath.Dir(e.Sharding.Folder), o.Job)
	if err := errors.Join(os.Rename(inside, outside), os.Symlink(outside, inside)); err != nil {
		t.Fatal(err)
	}
	wantError(t, work(order{Job: "../" + o.Job, Build: "one"}), "escapes")
	wantError(t, work(o), "escapes")
}

func TestAJobStaysUntilItsLastRunEnds(t *testing.T) {
	_, first, _ := cutJob(t)
	second := &Engine{Options: first.Options}
	if err := second.cut("one", markets{}, threeRows); err != nil {
		t.Fatal(err)
	}
	for i, e := range []*Engine{first, second} {
		e.Close(true)
		if left, _ := filepath.Glob(filepath.Join(e.Sharding.Folder, "[^.]*")); len(left) != 1-i {
			t.Errorf("after run %d the folder holds %v", i+1, left)
		}
	}
}

func TestAJobIsRemovedOnlyByARunThatKnowsItIsAlone(t *testing.T) {
	for name, c := range map[string]struct {
		before func(*Engine) error
		kept   bool
	}{
		"alone": {func(*Engine) error { return nil }, false},
		"beside another run": {func(e *Engine) error {
			other := &Engine{Options: e.Options}
			t.Cleanup(func() { other.Close(false) })
			return other.cut("one", markets{}, threeRows)
		}, true},
		"the lock fails": {func(e *Engine) error {
			return errors.Join(e.inUse.Unlock(), os.Remove(e.inUse.Path()), os.Mkdir(e.inUse.Path(), 0o777))
		}, true},
	} {
		o, e, _ := cutJob(t)
		if err := c.before(e); err != nil {
			t.Fatal(err)
		}
		e.Close(true)
		if _, err := os.Stat(filepath.Join(e.Sharding.Folder, o.Job, indexName)); (err == nil) != c.kept {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
