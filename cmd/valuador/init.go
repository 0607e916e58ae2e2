package main

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/valuador/valuador/samples"
)

func initCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "init [DIR]",
		Short:   "Write a commented settings file and a sample day",
		Long:    "Writes valuador.yaml and a sample day into DIR, or the working folder. It overwrites nothing.",
		Example: "  valuador init demo && cd demo && valuador run",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			dir, next := ".", "valuador run"
			if len(args) > 0 {
				dir, next = args[0], "go there and type valuador run"
			}
			if err := writeSamples(dir); err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s and a sample day. Next: %s\n", filepath.Join(dir, "valuador.yaml"), next)
			return nil
		},
	}
}

// writeSamples writes all or nothing, so that samples never mix with someone's own series or market data.
func writeSamples(dir string) error {
	entries, err := fs.ReadDir(samples.Day, ".")
	if err != nil {
		return err
	}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if _, err := os.Lstat(path); err == nil {
			return fmt.Errorf("%s already exists, so nothing was written: name a new folder, as in valuador init demo", path)
		}
	}
	return os.CopyFS(dir, samples.Day)
}
