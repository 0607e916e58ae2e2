package pipeline

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/valuador/valuador/config"
	"github.com/valuador/valuador/pipeline/internal/inbox"
)

// ownerOf is the client whose file a path is, or "". A pattern that names more of the
// folders wins, since a sender chooses its files' names and not where they land.
func ownerOf(s *config.Settings, path string) (owner string, err error) {
	best, rival := 0, ""
	for _, c := range s.Clients {
		for _, pattern := range c.Files {
			switch parts := partsMatched(filepath.Clean(inbox.Expand(pattern, s.Date)), path); {
			case parts > best:
				owner, best, rival = c.Name, parts, ""
			case parts == best && parts > 0 && c.Name != owner:
				rival = c.Name
			}
		}
	}
	if rival != "" {
		return "", config.Errorf("clients: %s fits the files of both %s and %s. Narrow their patterns, or give each client a folder", path, owner, rival)
	}
	return owner, nil
}

// partsMatched counts the last parts of a path that a pattern accounts for, or is 0. It may fit the file, the dataset that the file is a part of, or their folder.
func partsMatched(pattern, path string) int {
	if absolute, err := filepath.Abs(path); err == nil && (filepath.IsAbs(pattern) || strings.ContainsRune(pattern, filepath.Separator)) {
		path = absolute
	}
	for parts := 1 + strings.Count(pattern, string(filepath.Separator)); ; parts++ {
		if fits, _ := fitsPattern(pattern, path); fits { // the settings have checked the pattern
			return parts
		}
		if path = filepath.Dir(path); !inbox.HoldsParts(filepath.Base(path)) {
			if fits, _ := fitsPattern(pattern, path); fits && !strings.ContainsAny(filepath.Base(pattern), "*?[") {
				return parts + 1
			}
			return 0
		}
	}
}

// isOfClient reports whether an input's path is a client's file, or the folder of a client's files.
func isOfClient(s *config.Settings, path string) bool {
	return slices.ContainsFunc(s.Clients, func(c config.Client) bool {
		return slices.ContainsFunc(c.Files, func(pattern string) bool {
			pattern = filepath.Clean(inbox.Expand(pattern, s.Date))
			isFolder, _ := fitsPattern(filepath.Dir(pattern), path)
			return partsMatched(pattern, path) > 0 || isFolder && strings.HasPrefix(filepath.Base(pattern), "*")
		})
	})
}

// withoutUnreadable leaves out the clients' files that cannot be opened, so that they count as missing.
func withoutUnreadable(s *config.Settings, series []string, env *Env) []string {
	return slices.DeleteFunc(series, func(path string) bool {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || !isOfClient(s, path) {
			return false
		}
		file, err := os.Open(path)
		if err != nil {
			env.Log.Warn(fmt.Sprintf("skipped %s: %v", path, err))
			return true
		}
		_ = file.Close()
		return false
	})
}
