// Package cluster is the engine that values a book on Temporal workers.
//
// A run cuts its resolved series into shards on shared storage, and a workflow
// runs one activity for each. Only a job's name and a shard's number pass
// through Temporal. The run then reads the results back in place of valuing,
// so everything after that is the same code as in a local run.
package cluster

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"
	"time"

	"go.temporal.io/sdk/client"
	sdklog "go.temporal.io/sdk/log"

	"github.com/valuador/valuador/config"
)

// Options are the same for a run and a worker.
type Options struct {
	config.Cluster
	// Version is the program's, and Arithmetic names how this process rounds.
	Version, Arithmetic string
	Log                 *slog.Logger
}

const dialTimeout = 10 * time.Second

func (o *Options) dial(ctx context.Context) (client.Client, error) {
	options := client.Options{
		HostPort: o.Temporal, Namespace: o.Sharding.Namespace,
		Logger: sdklog.NewStructuredLogger(slog.New(slog.DiscardHandler)), // failures come back as errors
	}
	key, err := apiKey(&o.Sharding)
	if err != nil {
		return nil, &config.Error{Err: err}
	}
	if key != "" {
		options.Credentials = client.NewAPIKeyStaticCredentials(key)
	}
	if options.ConnectionOptions.TLS, err = tlsConfig(&o.Sharding); err != nil {
		return nil, &config.Error{Err: err}
	}
	ctx, stop := context.WithTimeout(ctx, min(dialTimeout, o.Sharding.Patience))
	defer stop()
	c, err := client.DialContext(ctx, options)
	if err != nil {
		return nil, fmt.Errorf("cannot reach Temporal at %s; check the address, the TLS settings and that the server is up: %w", o.Temporal, err)
	}
	return c, nil
}

func apiKey(s *config.Sharding) (string, error) {
	key := os.Getenv(s.APIKeyEnv)
	if s.APIKeyFile != "" {
		data, err := os.ReadFile(s.APIKeyFile)
		if err != nil {
			return "", fmt.Errorf("cluster.api_key_file: %w", err)
		}
		key = string(data)
	}
	if key = strings.TrimSpace(key); key == "" && cmp.Or(s.APIKeyEnv, s.APIKeyFile) != "" {
		return "", fmt.Errorf("cluster: the API key in %s is empty", cmp.Or(s.APIKeyEnv, s.APIKeyFile))
	}
	return key, nil
}

func tlsConfig(s *config.Sharding) (*tls.Config, error) {
	if !s.TLS && cmp.Or(s.ServerName, s.CAFile, s.CertFile, s.APIKeyFile, s.APIKeyEnv) == "" {
		return nil, nil
	}
	c := &tls.Config{ServerName: s.ServerName, MinVersion: tls.VersionTLS12}
	if s.CAFile != "" {
		pem, err := os.ReadFile(s.CAFile)
		if err != nil {
			return nil, fmt.Errorf("cluster.ca_file: %w", err)
		}
		if c.RootCAs = x509.NewCertPool(); !c.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("cluster.ca_file: %s holds no PEM certificate", s.CAFile)
		}
	}
	if s.CertFile != "" {
		pair, err := tls.LoadX509KeyPair(s.CertFile, s.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("cluster.cert_file and key_file: %w", err)
		}
		c.Certificates = []tls.Certificate{pair}
	}
	return c, nil
}

// build names the processes that give the same bits as this one. An unreleased program is told by its hash.
func (o *Options) build() string {
	name := o.Version + "/" + o.Arithmetic
	if o.Version != "devel" && !strings.HasSuffix(o.Version, "dirty") {
		return name
	}
	hash := sha256.New()
	path, _ := os.Executable()
	if program, err := os.Open(path); err == nil {
		_, _ = io.Copy(hash, program)
		_ = program.Close()
	}
	return fmt.Sprintf("%s/%.6x", name, hash.Sum(nil))
}

// queue keeps apart the work of each build and each storage, so that workers of several releases and processors can serve side by side.
func (o *Options) queue(build, storage string) string {
	return o.Sharding.TaskQueue + "@" + build + "/" + storage
}
