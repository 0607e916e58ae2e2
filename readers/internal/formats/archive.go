package formats

import (
	"archive/zip"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/valuador/valuador/internal/scratch"
	"github.com/valuador/valuador/readers/internal/grid"
)

// Real tables unpack to some 3 to 50 times their size, and a zip bomb to a thousand.
const (
	maxGrowth   = 250
	smallEnough = 32 << 20
	maxUnpacked = 64 << 30
	maxMembers  = 1000
	maxDepth    = 3
)

var errBomb = errors.New("it unpacks to more than the limit of 250 times its size or 64 GiB, like a zip bomb. If it is sound, unpack it first or save it as CSV")

// allowance is the most that so many packed bytes may unpack to.
func allowance(packed int64) int64 { return min(max(packed*maxGrowth, smallEnough), maxUnpacked) }

// bombGuard stops a stream as soon as it outgrows what has been read of its source.
type bombGuard struct {
	unpacked io.Reader
	packed   io.Seeker
	size     int64
}

func (g *bombGuard) Read(p []byte) (int, error) {
	if used, _ := g.packed.Seek(0, io.SeekCurrent); g.size > allowance(used) {
		return 0, errBomb
	}
	n, err := g.unpacked.Read(p)
	g.size += int64(n)
	return n, err
}

func (f *File) allow(size uint64) error {
	if size > uint64(allowance(f.size))-f.unpacked {
		return errBomb
	}
	f.unpacked += size
	return nil
}

func (f *File) openGzip(data *io.SectionReader, depth int) ([]grid.Sheet, error) {
	packed, err := gzip.NewReader(data)
	if err == nil {
		data, err = f.unpack(&bombGuard{unpacked: packed, packed: data})
	}
	if err == nil {
		err = f.allow(uint64(data.Size()))
	}
	if err != nil {
		return nil, unpackError(err)
	}
	return f.open(data, depth+1)
}

func unpackError(err error) error {
	if _, disk := errors.AsType[*os.PathError](err); disk || errors.Is(err, errBomb) {
		return err
	}
	return fmt.Errorf("the archive is cut short or damaged: %w. Get it again", err)
}

func (f *File) openMembers(archive *zip.Reader, depth int) (sheets []grid.Sheet, err error) {
	members := slices.DeleteFunc(slices.Clone(archive.File), func(m *zip.File) bool {
		return m.FileInfo().IsDir() || strings.HasPrefix(m.Name, "__MACOSX/") || strings.HasPrefix(path.Base(m.Name), ".") || path.Base(m.Name) == "_SUCCESS"
	})
	if slices.ContainsFunc(archive.File, func(m *zip.File) bool { return strings.Contains("/"+m.Name, "/_temporary/") }) {
		return nil, errors.New("it holds _temporary, so the job that wrote its files had not finished. Get it again")
	}
	if len(members) == 0 || len(members) > maxMembers {
		return nil, fmt.Errorf("the zip archive holds %d files, and must hold from 1 to %d", len(members), maxMembers)
	}
	for _, member := range members {
		name := grid.Clean(member.Name)
		found, err := f.openMember(member, depth)
		if _, other := errors.AsType[notTable](err); other && len(members) > 1 {
			f.NotTables = append(f.NotTables, name)
			continue
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		for _, sheet := range found {
			if len(members) > 1 || strings.Contains(path.Dir(name), "=") { // a partition's folder gives a column
				sheet.Name = strings.TrimSuffix(name+"/"+sheet.Name, "/")
			}
			sheets = append(sheets, sheet)
		}
	}
	return sheets, nil
}

func (f *File) openMember(member *zip.File, depth int) ([]grid.Sheet, error) {
	if encrypted := member.Flags&1 != 0; encrypted {
		return nil, errors.New("it has a password. Unpack it first")
	}
	packed, err := member.Open()
	if err != nil {
		return nil, unpackError(err)
	}
	data, err := f.unpack(packed)
	if err = errors.Join(err, packed.Close()); err != nil {
		return nil, unpackError(err)
	}
	return f.open(data, depth+1)
}

// unpack adds data to the spool. Workbooks and Parquet need random access,
// and an archive's checksum, at its end, must pass before any row is used.
func (f *File) unpack(source io.Reader) (_ *io.SectionReader, err error) {
	if f.spool == nil {
		if f.spool, err = scratch.New(""); err != nil {
			return nil, err
		}
	}
	n, err := io.Copy(f.spool, source)
	f.spooled += n
	return io.NewSectionReader(f.spool, f.spooled-n, n), err
}
