package deliver

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/pkg/sftp"
	"golang.org/x/crypto/ssh"

	"github.com/valuador/valuador/config"
)

// server is how to reach, recognise and log in to one SFTP server.
type server struct {
	address string
	trust   trust
	login   login
	// unaccepted says that a key or password has been sent, and no login has followed.
	unaccepted atomic.Bool
}

func newServer(t *config.Target, log *slog.Logger) (s *server, err error) {
	s = &server{address: t.Address()}
	if s.trust, err = newTrust(t, log); err != nil {
		return nil, err
	}
	s.login, err = newLogin(t)
	return s, err
}

// connect tries the server's host keys in turn. A server has one of each type and shows only one
// on a connection, so after an untrusted key it dials again without that type.
func (s *server) connect(ctx context.Context) (destination, error) {
	algorithms := slices.Clone(s.trust.algorithms)
	var shown []string
	for {
		client, err := s.dial(ctx, algorithms)
		stranger, untrusted := errors.AsType[*untrustedKey](err)
		_, noneLeft := errors.AsType[*ssh.AlgorithmNegotiationError](err)
		switch {
		case err == nil:
			return openSFTP(client)
		case untrusted:
			shown = append(shown, stranger.Error())
			algorithms = slices.DeleteFunc(algorithms, func(a string) bool { return keyType(a) == stranger.key.Type() })
			if len(algorithms) > 0 && len(shown) < len(s.trust.algorithms) {
				continue
			}
		case !noneLeft || len(shown) == 0:
			return nil, s.explain(err)
		}
		return nil, permanent{fmt.Errorf("the host key of %s is not trusted, so nothing was sent. It shows %s. Confirm that with its owner before changing %s",
			s.address, strings.Join(shown, ", "), s.trust.setting)}
	}
}

// keyExchanges lists every secure key exchange, including those that the library offers only when asked. The library's default with SHA-1 comes last.
var keyExchanges = append(ssh.SupportedAlgorithms().KeyExchanges, ssh.InsecureKeyExchangeDH14SHA1)

// dial leaves the connection open until the context ends.
func (s *server) dial(ctx context.Context, algorithms []string) (*ssh.Client, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", s.address)
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	session, channels, requests, err := ssh.NewClientConn(conn, s.address, &ssh.ClientConfig{
		Config: ssh.Config{KeyExchanges: keyExchanges},
		User:   s.login.user, Auth: s.login.methods(func() { s.unaccepted.Store(true) }), HostKeyCallback: s.trust.check, HostKeyAlgorithms: algorithms,
	})
	if err != nil {
		return nil, err
	}
	s.unaccepted.Store(false)
	return ssh.NewClient(session, channels, requests), nil
}

func openSFTP(client *ssh.Client) (destination, error) {
	files, err := sftp.NewClient(client)
	if err != nil {
		return nil, fmt.Errorf("starting SFTP: %w", err)
	}
	return remote{files}, nil
}

// refusal is the error for a failed login, or nil. Some servers report the failure, and others hang up or fall silent.
func (s *server) refusal() error {
	if !s.unaccepted.Load() {
		return nil
	}
	return permanent{fmt.Errorf("%s refused the login of %s, or gave it no answer. Check the user, and the key or password", s.address, s.login.user)}
}

// explain keeps only an error's text, and masks the password in case the server has repeated it.
func (s *server) explain(err error) error {
	text := err.Error()
	if strings.Contains(text, "unable to authenticate") {
		s.unaccepted.Store(true) // also when the server accepts none of the settings' methods
		return s.refusal()
	}
	if s.login.password != "" {
		quoted := strconv.Quote(s.login.password)
		text = strings.NewReplacer(s.login.password, "***", quoted[1:len(quoted)-1], "***").Replace(text)
	}
	return fmt.Errorf("connecting to %s: %s", s.address, text)
}
