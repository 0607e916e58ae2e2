package deliver

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/knownhosts"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/valuador/valuador/config"
)

// trust is how a server is recognised.
type trust struct {
	setting string
	accepts ssh.HostKeyCallback
	// algorithms lists the host key algorithms, starting with those of the known keys.
	algorithms []string
}

type untrustedKey struct{ key ssh.PublicKey }

func (u *untrustedKey) Error() string { return u.key.Type() + " " + ssh.FingerprintSHA256(u.key) }

func (t *trust) check(host string, address net.Addr, key ssh.PublicKey) error {
	if t.accepts(host, address, key) != nil {
		return &untrustedKey{key}
	}
	return nil
}

func newTrust(t *config.Target, log *slog.Logger) (trust, error) {
	if t.KnownHosts != "" {
		return trustKnownHosts(t.KnownHosts, t.Address(), log)
	}
	// A fingerprint does not tell its key's type, so the likeliest type is tried first.
	fingerprint, kind := strings.TrimRight(strings.TrimSpace(t.HostKey), "="), ssh.KeyAlgoED25519
	if !strings.HasPrefix(fingerprint, "SHA256:") {
		key, _, _, _, err := ssh.ParseAuthorizedKey([]byte(t.HostKey))
		if err != nil {
			return trust{}, errors.New(`host_key is neither a public key ("ssh-ed25519 AAAA…") nor a fingerprint ("SHA256:…"). Ask the server's owner for one`)
		}
		fingerprint, kind = ssh.FingerprintSHA256(key), key.Type()
	}
	accepts := func(_ string, _ net.Addr, key ssh.PublicKey) error {
		if ssh.FingerprintSHA256(key) != fingerprint {
			return &untrustedKey{key}
		}
		return nil
	}
	return trust{"host_key", accepts, preferring(kind)}, nil
}

func trustKnownHosts(file, address string, log *slog.Logger) (trust, error) {
	accepts, err := readKnownHosts(file, log)
	if err != nil {
		return trust{}, fmt.Errorf("known_hosts: %w", err)
	}
	// The library lists a host's keys only when it refuses one, so it is shown a key that nobody has.
	nobody, err := ssh.NewPublicKey(make(ed25519.PublicKey, ed25519.PublicKeySize))
	if err != nil {
		return trust{}, err
	}
	var kinds []string
	if refusal, ok := errors.AsType[*knownhosts.KeyError](accepts(address, &net.TCPAddr{}, nobody)); ok {
		for _, known := range refusal.Want {
			kinds = append(kinds, known.Key.Type())
		}
	}
	return trust{file, accepts, preferring(kinds...)}, nil
}

// readKnownHosts skips the lines that cannot be read, as OpenSSH does, unless one revokes a key.
// The library reads only files, and stops at a bad line, so it is given each line in a file.
func readKnownHosts(file string, log *slog.Logger) (ssh.HostKeyCallback, error) {
	stored, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	content, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), stored) // as PowerShell and Notepad write
	if err != nil {
		return nil, err
	}
	if accepts, err := knownhosts.New(file); err == nil && bytes.Equal(content, stored) {
		return accepts, nil
	}
	dir, err := os.MkdirTemp("", "valuador-hosts-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // it holds no secret
	name := filepath.Join(dir, "known_hosts")
	var sound, skipped []string
	for i, line := range strings.Split(string(content), "\n") {
		if err := os.WriteFile(name, []byte(line), 0o600); err != nil {
			return nil, err
		}
		if _, err := knownhosts.New(name); err == nil {
			sound = append(sound, line)
		} else if strings.Contains(line, "@revoked") {
			return nil, fmt.Errorf("in %s, line %d revokes a key but cannot be read. Correct it or remove it", file, i+1)
		} else {
			skipped = append(skipped, strconv.Itoa(i+1))
		}
	}
	if skipped != nil {
		log.Warn(fmt.Sprintf("%s: skipped the lines that cannot be read: %.100s", file, strings.Join(skipped, ", ")))
	}
	if err := os.WriteFile(name, []byte(strings.Join(sound, "\n")), 0o600); err != nil {
		return nil, err
	}
	return knownhosts.New(name)
}

// preferring lists the sound host key algorithms, starting with those for the given types of key.
func preferring(kinds ...string) []string {
	var first, rest []string
	for _, algorithm := range ssh.SupportedAlgorithms().HostKeys {
		if slices.Contains(kinds, keyType(algorithm)) {
			first = append(first, algorithm)
		} else {
			rest = append(rest, algorithm)
		}
	}
	return append(first, rest...)
}

// keyType is the type of key that an algorithm signs with. Only RSA has algorithms under other names.
func keyType(algorithm string) string {
	return strings.NewReplacer(ssh.KeyAlgoRSASHA256, ssh.KeyAlgoRSA, ssh.KeyAlgoRSASHA512, ssh.KeyAlgoRSA).Replace(algorithm)
}
