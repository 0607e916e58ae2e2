package cluster

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/gob"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"path"

	"github.com/valuador/valuador/models"
	"github.com/valuador/valuador/models/market"
)

// job is a book's folder on the shared storage. Its name is the hash of its
// index, and the index holds each shard's hash, so the name changes if any byte does.
//
//	NAME/index      the hash of the build and options, then of the market, then of each shard
//	NAME/market     the day's snapshot and, for a fit, the last published one
//	NAME/7.series   the series of shard 7, or its chains
//	NAME/7.values   a hash of that shard's hash and its results, then those
//
// Every access goes through an os.Root, which no name or link can lead out of.
type job struct {
	root  *os.Root
	name  string
	index []byte
}

const indexName = "index"

func hashOf(parts ...[]byte) []byte {
	hash := sha256.New()
	for _, part := range parts {
		hash.Write(part)
	}
	return hash.Sum(nil)
}

func indexStart(build string, greeks, exoticRanges, fit bool) []byte {
	return hashOf(fmt.Append(nil, build, greeks, exoticRanges, fit))
}

func jobName(index []byte) string { return hex.EncodeToString(hashOf(index)) }

func openJob(root *os.Root, name string) (*job, error) {
	index, err := root.ReadFile(name + "/" + indexName)
	if err != nil {
		return nil, fmt.Errorf("the job is not in %s; cluster.folder must be the same storage on every machine: %w", root.Name(), err)
	}
	if jobName(index) != name || len(index) < 2*sha256.Size {
		return nil, fmt.Errorf("the index of job %s is damaged: run again", name)
	}
	return &job{root, name, index}, nil
}

func (j *job) shards() int { return len(j.index)/sha256.Size - 2 }

func (j *job) hash(shard int) []byte { return j.index[(shard+2)*sha256.Size:][:sha256.Size] }

func (j *job) seriesFile(shard int) string { return fmt.Sprintf("%s/%d.series", j.name, shard) }
func (j *job) valuesFile(shard int) string { return fmt.Sprintf("%s/%d.values", j.name, shard) }

func (j *job) marketFile() string { return j.name + "/market" }

// marketPart stands for the market where a shard's number is asked for, since its hash comes just before theirs.
const marketPart = -1

// markets are what all of a job's shards share.
type markets struct{ Today, Previous *market.Snapshot }

// store writes the job's next part, and adds its hash to the index.
func store[T any](j *job, name string, part T) error {
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(part); err != nil {
		return err
	}
	j.index = append(j.index, hashOf(data.Bytes())...)
	return j.root.WriteFile(name, data.Bytes(), 0o666)
}

// load reads a shard, or the markets for marketPart.
func load[T any](j *job, name string, shard int) (part T, err error) {
	data, err := j.root.ReadFile(name)
	if err != nil {
		return part, err
	}
	if !bytes.Equal(hashOf(data), j.hash(shard)) {
		return part, fmt.Errorf("%s does not match its hash: check the storage, and run again", path.Base(name))
	}
	err = gob.NewDecoder(bytes.NewReader(data)).Decode(&part)
	return part, err
}

func addShard[T any](j *job, items []T) error { return store(j, j.seriesFile(j.shards()), items) }

// addRows stores the series of the rows that are still to be valued.
func (j *job) addRows(rows []models.Row) error {
	series := make([]models.Series, 0, len(rows))
	for i := range rows {
		if !rows[i].Valuation.Rejected() {
			series = append(series, rows[i].Series)
		}
	}
	return addShard(j, series)
}

// work turns each item of a shard into a result, unless an earlier attempt or run has done so.
func work[Item, Result any](ctx context.Context, j *job, shard int, do func(*Item) Result) error {
	if _, err := readResults[Result](j, shard); err == nil {
		return nil
	}
	items, err := load[[]Item](j, j.seriesFile(shard), shard)
	if err != nil {
		return err
	}
	results := make([]Result, len(items))
	for i := range items {
		if err := ctx.Err(); err != nil {
			return err
		}
		results[i] = do(&items[i])
	}
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(results); err != nil {
		return err
	}
	// The file is renamed into place, so that two workers may do one shard at once.
	temporary := j.valuesFile(shard) + "." + rand.Text()
	if err := j.root.WriteFile(temporary, append(hashOf(j.hash(shard), data.Bytes()), data.Bytes()...), 0o666); err != nil {
		return errors.Join(err, j.root.RemoveAll(temporary))
	}
	return j.root.Rename(temporary, j.valuesFile(shard))
}

// isDone reports whether the job has shards, and each has its results.
func (j *job) isDone() bool {
	for shard := range j.shards() {
		if _, err := j.results(shard); err != nil {
			return false
		}
	}
	return j.shards() > 0
}

// results are a shard's, checked and still encoded.
func (j *job) results(shard int) ([]byte, error) {
	data, err := j.root.ReadFile(j.valuesFile(shard))
	if err != nil {
		return nil, err
	}
	if len(data) < sha256.Size || !bytes.Equal(data[:sha256.Size], hashOf(j.hash(shard), data[sha256.Size:])) {
		return nil, fmt.Errorf("the results of shard %d do not match their hash: check the storage, and run again", shard)
	}
	return data[sha256.Size:], nil
}

func readResults[Result any](j *job, shard int) (results []Result, err error) {
	data, err := j.results(shard)
	if err == nil {
		err = gob.NewDecoder(bytes.NewReader(data)).Decode(&results)
	}
	return results, err
}
