package cluster

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/valuador/valuador/config"
)

func writePEM(t *testing.T, kind string, data []byte) string {
	path := filepath.Join(t.TempDir(), "file.pem")
	if err := os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: data}), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestTheKeyGoesOnlyToAVerifiedServer(t *testing.T) {
	heard := make(chan string, 100)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		heard <- r.Header.Get("Authorization")
		w.Header().Set("Content-Type", "application/grpc")
		w.Header().Set(http.TrailerPrefix+"Grpc-Status", "0")
		_, _ = w.Write(make([]byte, 5)) // gRPC's empty message
	}))
	server.EnableHTTP2, server.TLS, server.Config.ErrorLog = true, &tls.Config{ClientAuth: tls.RequireAnyClientCert}, log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	private, err := x509.MarshalPKCS8PrivateKey(server.TLS.Certificates[0].PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	certificate := writePEM(t, "CERTIFICATE", server.Certificate().Raw)
	t.Setenv("TEST_KEY", "s3cret\n")
	sound := config.Sharding{Patience: time.Minute, CAFile: certificate, CertFile: certificate, KeyFile: writePEM(t, "PRIVATE KEY", private), APIKeyEnv: "TEST_KEY"}
	dial := func(s config.Sharding) error {
		o := Options{Cluster: config.Cluster{Temporal: server.Listener.Addr().String(), Sharding: s}}
		c, err := o.dial(t.Context())
		if err == nil {
			c.Close()
		}
		return err
	}

	for name, spoil := range map[string]func(*config.Sharding){
		"an unknown authority":  func(s *config.Sharding) { s.CAFile = "" },
		"another name":          func(s *config.Sharding) { s.ServerName = "other.test" },
		"no client certificate": func(s *config.Sharding) { s.CertFile, s.KeyFile = "", "" },
	} {
		s := sound
		s.Patience = time.Second
		spoil(&s)
		if err := dial(s); err == nil || strings.Contains(err.Error(), "s3cret") || len(heard) > 0 {
			t.Errorf("%s: %v, and the server heard %d requests", name, err, len(heard))
		}
	}
	if err := dial(sound); err != nil {
		t.Fatal(err)
	}
	if got := <-heard; got != "Bearer s3cret" {
		t.Errorf("the server heard %q", got)
	}
}
