package inbox

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A dataset is what Spark, Hive or DuckDB write for one table: a folder of parts, or of partitions that hold them.

// isPartition reports whether a folder's name gives a column's value, as style=american does.
func isPartition(name string) bool { return strings.Index(name, "=") > 0 }

// Partitions returns the folders of a file's path that give it columns, each followed by a slash. A copy of the file needs the same folders.
func Partitions(path string) (folders string) {
	for name := range strings.SplitSeq(filepath.ToSlash(filepath.Dir(path)), "/") {
		if isPartition(name) {
			folders += name + "/"
		}
	}
	return folders
}

// HoldsParts reports whether a subfolder is read.
func HoldsParts(name string) bool {
	return skipReason(name) == "" && (isPartition(name) || strings.EqualFold(filepath.Ext(name), ".parquet"))
}

// maxDepth is far above the partitions of any table, and ends a loop of links.
const maxDepth = 12

// isMarker matches what a job leaves beside its parts. Skipping those needs no warning.
var isMarker = regexp.MustCompile(`^(_SUCCESS|_metadata|_common_metadata|_(started|committed)_\w+|\..+\.crc|.*_\$folder\$)$`).MatchString

// isWorkFolder matches where a job keeps its parts until it has them all.
func isWorkFolder(name string) bool {
	return name == "_temporary" || strings.HasPrefix(name, ".spark-staging-")
}

// deltaLog says which parts of a Delta Lake table are current.
const deltaLog = "_delta_log"

func errDelta(log string) error {
	return fmt.Errorf("%s is a Delta Lake table, which also keeps the rows that it has replaced. Export it as Parquet, or name its current files", filepath.Dir(log))
}

// workFolder finds an unfinished job's work folder, which shows that parts are still to come. It lies beside the parts, or above their partitions.
func (l *listing) workFolder() string {
	seen := map[string]bool{}
	for _, f := range l.files {
		dir, name := filepath.Dir(f.path), filepath.Base(f.path)
		if isWorkFolder(name) {
			return f.path
		}
		if l.kind == named && !strings.HasPrefix(name, "part-") && !isPartition(filepath.Base(dir)) {
			continue // it has nothing to do with any job
		}
		for climb := true; climb && !seen[dir]; dir = filepath.Dir(dir) {
			seen[dir], climb = true, isPartition(filepath.Base(dir)) || slices.ContainsFunc(strings.Split(filepath.ToSlash(dir), "/"), isWorkFolder)
			entries, _ := os.ReadDir(dir)
			if i := slices.IndexFunc(entries, func(e os.DirEntry) bool { return isWorkFolder(e.Name()) }); i >= 0 {
				return filepath.Join(dir, entries[i].Name())
			}
		}
	}
	return ""
}
