package main

import (
	"archive/zip"
	"bytes"
	"encoding"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"

	"aead.dev/minisign"
	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/sys/cpu"
)

// The tests run the program as a process of its own, as cron does.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"valuador": main}) }

// TestScripts runs testdata/scripts. UPDATE=1 rewrites the outputs that they compare with.
func TestScripts(t *testing.T) {
	repo, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata/scripts", UpdateScripts: os.Getenv("UPDATE") != "",
		Setup: func(env *testscript.Env) error {
			env.Setenv("REPO", repo)
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
		Condition: func(condition string) (bool, error) {
			if condition == "fma" {
				return cpu.X86.HasFMA && cpu.X86.HasAVX && !fusesWhenCompiled(), nil
			}
			// In CI a missing program is a failure, not a reason to skip.
			_, err := exec.LookPath(strings.TrimPrefix(condition, "have:"))
			return err == nil || os.Getenv("CI") == "true", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "replace": replace, "copytree": copytree, "keys": keys, "nowhere": nowhere, "follow": follow},
	})
}

// fusesWhenCompiled reports whether the build assumes fused multiply-add, which GODEBUG cannot then turn off.
func fusesWhenCompiled() bool {
	info, _ := debug.ReadBuildInfo()
	return slices.ContainsFunc(info.Settings, func(s debug.BuildSetting) bool { return s.Key == "GOAMD64" && s.Value >= "v3" })
}

// exits CODE ARG... runs the program and checks its exit code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	if err := ts.Exec("valuador", args[1:]...); err != nil {
		exit, ok := err.(*exec.ExitError) //nolint:errorlint // Exec does not wrap it
		if !ok {
			ts.Fatalf("%v", err)
		}
		code = exit.ExitCode()
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

var commandsAndOutput = regexp.MustCompile("(?s)```sh\n(.*?)```\n\n```text\n(.*?)\n```")

// follow PAGE runs each block of commands in a page, and looks for the lines shown under it, in order. An ellipsis stands for any text.
func follow(ts *testscript.TestScript, _ bool, args []string) {
	page := ts.ReadFile(args[0])
	blocks := commandsAndOutput.FindAllStringSubmatch(page, -1)
	if len(blocks) == 0 || len(blocks) != strings.Count(page, "```sh") {
		ts.Fatalf("every block of commands needs one of output under it")
	}
	for _, block := range blocks {
		err := ts.Exec("sh", "-c", "exec 2>&1\n"+block[1])
		lines := strings.FieldsFunc(regexp.QuoteMeta(block[2]), func(r rune) bool { return r == '\n' })
		want := regexp.MustCompile("(?m)^" + strings.ReplaceAll(strings.Join(lines, "$(?s:.*)^"), "…", ".*") + "$")
		if got := ts.ReadFile("stdout"); !want.MatchString(got) {
			ts.Fatalf("%s\nprinted (%v):\n%s\nwant:\n%s", block[1], err, got, block[2])
		}
	}
}

// replace FILE OLD NEW edits a file.
func replace(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[0])
	if !strings.Contains(text, args[1]) {
		ts.Fatalf("%s does not hold %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.Replace(text, args[1], args[2], 1)), 0o666))
}

// keys writes vendor.key and vendor.pub, for a script that does not need the minisign program.
func keys(ts *testscript.TestScript, _ bool, _ []string) {
	public, secret, err := minisign.GenerateKey(nil)
	ts.Check(err)
	for name, key := range map[string]encoding.TextMarshaler{"vendor.pub": public, "vendor.key": secret} {
		text, err := key.MarshalText()
		ts.Check(errors.Join(err, os.WriteFile(ts.MkAbs(name), text, 0o600)))
	}
}

// nowhere DIR PATTERN checks that no file in a folder matches, by its name or its content. It looks inside workbooks.
func nowhere(ts *testscript.TestScript, _ bool, args []string) {
	pattern := regexp.MustCompile(args[1])
	var search func(fs.FS) error
	search = func(folder fs.FS) error {
		return fs.WalkDir(folder, ".", func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			content, err := fs.ReadFile(folder, name)
			if workbook, err := zip.NewReader(bytes.NewReader(content), int64(len(content))); err == nil {
				return search(workbook)
			}
			if found := pattern.Find(append(content, name...)); found != nil && !strings.HasSuffix(name, ".minisig") { // random letters can spell anything
				ts.Fatalf("%s holds %q", name, found)
			}
			return err
		})
	}
	ts.Check(search(os.DirFS(ts.MkAbs(args[0]))))
}

// copytree FROM TO copies a folder.
func copytree(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.CopyFS(ts.MkAbs(args[1]), os.DirFS(args[0])))
}
