package config

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Delivery says where a published day is sent. It names secrets, and never holds one.
type Delivery struct {
	Targets []Target `json:"targets"`
	// Attempts is how many times a target is tried.
	Attempts int `json:"attempts"`
	// Backoff is the pause after the first failure. It doubles after each further one.
	Backoff time.Duration `json:"backoff"`
	// Timeout is how long a target may make no progress before the attempt fails.
	Timeout time.Duration `json:"timeout"`
}

// Target is a folder, on this machine or, if it has a Host, on an SFTP server.
type Target struct {
	// Name is for messages; it defaults to the address.
	Name   string `json:"name"`
	Folder string `json:"folder"`
	// Extract names the extract that the target gets instead of the day's folder, or is [WholeDay].
	Extract string `json:"extract"`
	// Files are patterns that choose what is sent. The manifest and its signature always are.
	Files []string `json:"files"`
	// Upload is what a file is called until it is whole. It defaults to UploadHidden.
	Upload string `json:"upload"`

	// Host is a name or address, with a port if that is not 22.
	Host string `json:"host"`
	User string `json:"user"`

	// KnownHosts is a file in OpenSSH's format. HostKey is a public key, or its SHA256: fingerprint.
	KnownHosts string `json:"known_hosts" path:"true"`
	HostKey    string `json:"host_key"`

	// Each secret is read from a file or from the environment variable that is named.
	KeyFile        string `json:"key_file" path:"true"`
	KeyEnv         string `json:"key_env"`
	PassphraseFile string `json:"passphrase_file" path:"true"`
	PassphraseEnv  string `json:"passphrase_env"`
	PasswordFile   string `json:"password_file" path:"true"`
	PasswordEnv    string `json:"password_env"`
}

// The values of Target.Upload.
const (
	UploadHidden  = "hidden"  // .valuador-….part, then renamed
	UploadVisible = "visible" // the same without the dot, for a server that refuses such names
	UploadDirect  = "direct"  // its own name, for a server that refuses renames or takes a file as it closes
)

// Address is the server's host:port.
func (t *Target) Address() string {
	if _, _, err := net.SplitHostPort(t.Host); err == nil {
		return t.Host
	}
	return net.JoinHostPort(strings.Trim(t.Host, "[]"), "22")
}

// Label is the target's name, else where it is.
func (t *Target) Label() string {
	if t.Host == "" {
		return cmp.Or(t.Name, t.Folder)
	}
	return cmp.Or(t.Name, t.User+"@"+t.Host+":"+t.Folder)
}

const maxAttempts = 100

func defaultDelivery() Delivery {
	return Delivery{Attempts: 3, Backoff: 2 * time.Second, Timeout: time.Minute}
}

func (d *Delivery) validate() error {
	switch {
	case d.Attempts < 1 || d.Attempts > maxAttempts:
		return fmt.Errorf("delivery.attempts: %d is not from 1 to %d", d.Attempts, maxAttempts)
	case d.Backoff < 0:
		return fmt.Errorf("delivery.backoff: %s is below 0; write a pause such as 2s", d.Backoff)
	case d.Timeout <= 0:
		return fmt.Errorf("delivery.timeout: %s is not above 0; write a time such as 60s", d.Timeout)
	}
	for i, t := range d.Targets {
		err := t.validate()
		if err == nil && slices.ContainsFunc(d.Targets[:i], t.clashes) {
			err = errors.New("an earlier target has the same name or the same folder; change one of them")
		}
		if err != nil {
			return fmt.Errorf("delivery.targets, entry %d: %w", i+1, err)
		}
	}
	return nil
}

func (t *Target) clashes(other Target) bool {
	return t.Label() == other.Label() ||
		t.Address() == other.Address() && t.User == other.User && path.Clean(t.Folder) == path.Clean(other.Folder)
}

// validate does not repeat a value that could be a secret typed in the wrong place.
func (t *Target) validate() error {
	if t.Folder == "" {
		return errors.New(`folder is missing; for an SFTP account's own folder, write "."`)
	}
	if strings.Contains(t.Folder, "://") {
		return errors.New("folder is a URL; give its parts as host, user and folder")
	}
	for _, pattern := range t.Files {
		if _, err := path.Match(pattern, ""); err != nil || pattern == "" {
			return fmt.Errorf("files: %q is not a pattern; write one such as vector_*.csv", pattern)
		}
	}
	if !slices.Contains([]string{"", UploadHidden, UploadVisible, UploadDirect}, t.Upload) {
		return fmt.Errorf("upload: %q is not %s, %s or %s", t.Upload, UploadHidden, UploadVisible, UploadDirect)
	}
	if t.Host != "" {
		return cmp.Or(t.validateServer(), t.validateSecrets())
	}
	if cmp.Or(t.User, t.KnownHosts, t.HostKey, t.KeyFile, t.KeyEnv, t.PassphraseFile, t.PassphraseEnv, t.PasswordFile, t.PasswordEnv) != "" {
		return errors.New("it has SFTP settings but no host; add host, or remove them for a local folder")
	}
	return nil
}

func (t *Target) validateServer() error {
	host, port, _ := net.SplitHostPort(t.Address())
	number, err := strconv.ParseUint(port, 10, 16)
	switch {
	case host == "" || strings.ContainsAny(t.Host, "@/ ") || err != nil || number == 0:
		return errors.New("host is not NAME or NAME:PORT; the user and the folder have keys of their own")
	case t.User == "" || strings.Contains(t.User, ":"):
		return errors.New("user must be the account's name alone")
	case (t.KnownHosts == "") == (t.HostKey == ""):
		return errors.New("give either known_hosts or host_key, so that the server can be verified")
	}
	return nil
}

var variableName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)

func (t *Target) validateSecrets() error {
	for _, secret := range []struct{ key, file, variable string }{
		{"key", t.KeyFile, t.KeyEnv}, {"passphrase", t.PassphraseFile, t.PassphraseEnv}, {"password", t.PasswordFile, t.PasswordEnv},
	} {
		switch {
		case secret.file != "" && secret.variable != "":
			return fmt.Errorf("give %[1]s_file or %[1]s_env, not both", secret.key)
		case secret.variable != "" && !variableName.MatchString(secret.variable):
			return fmt.Errorf("%[1]s_env must be the name of an environment variable, not the %[1]s itself", secret.key)
		case strings.Contains(secret.file, "PRIVATE KEY"):
			return fmt.Errorf("%s_file must be the path of a file, not a key itself", secret.key)
		}
	}
	if cmp.Or(t.KeyFile, t.KeyEnv, t.PasswordFile, t.PasswordEnv) == "" {
		return errors.New("there is no way to log in; give key_file, key_env, password_file or password_env")
	}
	return nil
}
