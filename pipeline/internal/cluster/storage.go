package cluster

import (
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
)

// storageFile holds a random name for the shared folder, which the first run gives it. The name is part of
// the task queue's, so a worker whose folder is missing, not mounted or another one is offered no shard to fail.
const storageFile = ".storage"

// storageName is empty if no run has used the folder.
func (o *Options) storageName() string {
	name, _ := os.ReadFile(filepath.Join(o.Sharding.Folder, storageFile))
	return fmt.Sprintf("%.12s", name)
}

// openStorage is for a run, which creates and names the folder if need be. A worker does neither.
func (o *Options) openStorage() (*os.Root, error) {
	err := os.MkdirAll(o.Sharding.Folder, 0o777)
	if err == nil && o.storageName() == "" {
		err = os.WriteFile(filepath.Join(o.Sharding.Folder, storageFile), []byte(rand.Text()), 0o666)
	}
	if err != nil {
		return nil, fmt.Errorf("cluster.folder: %w", err)
	}
	return os.OpenRoot(o.Sharding.Folder)
}
