//go:build unix

package deliver

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/knownhosts"

	"github.com/valuador/valuador/config"
)

const sshdPath = "/usr/sbin/sshd"

// openSSH is a real sshd, started for each connection to the test's own port, as inetd would.
type openSSH struct {
	target   config.Target
	hostKeys []ssh.PublicKey
	dir      string
	// The next deaths connections are killed, and the next hangs stop being read, part-way through the vector.
	deaths, hangs atomic.Int32
	connections   atomic.Int32
}

// partWay is past the login and the first file, and well short of the vector's end.
const partWay = 300_000

func startOpenSSH(t *testing.T) *openSSH {
	t.Helper()
	if _, err := os.Stat(sshdPath); err != nil && os.Getenv("CI") == "true" {
		t.Fatal("install openssh-server")
	} else if err != nil {
		t.Skip("openssh-server is not installed")
	}
	if os.Getuid() == 0 {
		// A root sshd confines its unprivileged half to this empty folder, which Debian makes only when the service starts.
		must(t, os.MkdirAll("/run/sshd", 0o755))
	}
	account, err := user.Current()
	must(t, err)
	dir := t.TempDir()
	s := &openSSH{dir: dir}

	settings := "UsePAM no\nStrictModes no\nPasswordAuthentication no\nKbdInteractiveAuthentication no\nDisableForwarding yes\n" +
		"Subsystem sftp internal-sftp\nAuthorizedKeysFile " + filepath.Join(dir, "authorized") + "\n"
	curve, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	modulus, err := rsa.GenerateKey(rand.Reader, 1024)
	must(t, err)
	for i, key := range []crypto.Signer{newKey(t), curve, modulus} {
		settings += "HostKey " + put(t, filepath.Join(dir, fmt.Sprint("host", i)), keyText(t, key, "")) + "\n"
		s.hostKeys = append(s.hostKeys, publicKey(t, key))
	}
	put(t, filepath.Join(dir, "config"), settings)
	client := newKey(t)
	put(t, filepath.Join(dir, "authorized"), keyLine(publicKey(t, client)))
	s.target = config.Target{
		Folder: filepath.Join(dir, "inbox"), User: account.Username, HostKey: keyLine(s.hostKeys[0]),
		KeyFile: put(t, filepath.Join(t.TempDir(), "key"), keyText(t, client, "")),
	}
	s.target.Host = listen(t, func(conn net.Conn) { s.serve(t, conn) })
	return s
}

func (s *openSSH) serve(t *testing.T, conn net.Conn) {
	s.connections.Add(1)
	var log strings.Builder
	sshd := exec.Command(sshdPath, "-i", "-e", "-f", filepath.Join(s.dir, "config"))
	sshd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	sshd.Stdout, sshd.Stderr = conn, &log
	input, err := sshd.StdinPipe()
	if err == nil {
		err = sshd.Start()
	}
	if err != nil {
		t.Error(err)
		return
	}
	switch {
	case s.deaths.Add(-1) >= 0:
		_, _ = io.CopyN(input, conn, partWay)
		_ = syscall.Kill(-sshd.Process.Pid, syscall.SIGKILL)
	case s.hangs.Add(-1) >= 0:
		_, _ = io.CopyN(input, conn, partWay)
		_, _ = io.Copy(io.Discard, conn)
	default:
		_, _ = io.Copy(input, conn)
	}
	_ = input.Close()
	_ = sshd.Wait()
	t.Log(log.String())
}

func TestOpenSSHGetsOnlyWhatItLacks(t *testing.T) {
	s := startOpenSSH(t)
	checkResending(t, s.target, s.target.Folder)
}

func TestAnyOfAServersKeysVerifiesIt(t *testing.T) {
	s, folder := startOpenSSH(t), published(t)
	for _, key := range s.hostKeys {
		line := knownhosts.Line([]string{knownhosts.HashHostname(knownhosts.Normalize(s.target.Host))}, key)
		for i, trusted := range [][2]string{{keyLine(key), ""}, {"", put(t, filepath.Join(t.TempDir(), "known"), line)}, {ssh.FingerprintSHA256(key), ""}} {
			s.target.HostKey, s.target.KnownHosts = trusted[0], trusted[1]
			s.connections.Store(0)
			if r := Send(t.Context(), delivery(s.target), folder, nil)[0]; r.Err != nil || i < 2 && s.connections.Load() != 1 {
				t.Errorf("%q: %v after %d connections", trusted, r.Err, s.connections.Load())
			}
		}
	}
}

func TestAnUntrustedServerGetsNothing(t *testing.T) {
	s, folder, other := startOpenSSH(t), published(t), publicKey(t, newKey(t))
	known := func(lines string) string { return put(t, filepath.Join(t.TempDir(), "known"), lines) }
	genuine := knownhosts.Line([]string{s.target.Host}, s.hostKeys[0])
	for _, trusted := range [][2]string{
		{keyLine(other), ""}, {ssh.FingerprintSHA256(other), ""}, {"", known("")},
		{"", known(knownhosts.Line([]string{s.target.Host}, other))}, {"", known(genuine + "\n@revoked " + genuine)},
	} {
		s.target.HostKey, s.target.KnownHosts = trusted[0], trusted[1]
		r := Send(t.Context(), delivery(s.target), folder, nil)[0]
		wantFailure(t, r, 1, "is not trusted")
		wantFailure(t, r, 1, ssh.FingerprintSHA256(s.hostKeys[0]))
	}
	if _, err := os.Stat(s.target.Folder); err == nil {
		t.Error("the server was written to")
	}
}

func TestARefusedKeyIsNotTriedAgain(t *testing.T) {
	s := startOpenSSH(t)
	put(t, filepath.Join(s.dir, "authorized"), "")
	wantFailure(t, Send(t.Context(), delivery(s.target), published(t), nil)[0], 1, "refused the login")
}

func wantOnlyWholeFiles(t *testing.T, root string) {
	t.Helper()
	for name, content := range received(root) {
		if !isTemporary(name) && (content != forClients[name] || name == manifestName) {
			t.Errorf("%s is there, with %d bytes", name, len(content))
		}
	}
}

func TestAServerThatDiesLeavesNoPartialFile(t *testing.T) {
	s, folder := startOpenSSH(t), published(t)
	s.deaths.Store(4)
	wantFailure(t, Send(t.Context(), delivery(s.target), folder, nil)[0], 3, vectorName)
	wantOnlyWholeFiles(t, s.target.Folder)
	if got := names(received(s.target.Folder)); len(got) != 2 || !isTemporary(got[0]) {
		t.Errorf("got %q; want the first file and the last attempt's leftover", got)
	}
	r := Send(t.Context(), delivery(s.target), folder, nil)[0]
	if wantDelivered(t, r, s.target.Folder, 3); r.Attempts != 2 {
		t.Errorf("%d attempts, want 2", r.Attempts)
	}
}

func TestAServerThatHangsTimesOut(t *testing.T) {
	s := startOpenSSH(t)
	s.hangs.Store(1)
	d := delivery(s.target)
	d.Attempts, d.Timeout = 1, time.Second
	wantFailure(t, Send(t.Context(), d, published(t), nil)[0], 1, "no progress for 1s")
	wantOnlyWholeFiles(t, s.target.Folder)
}
