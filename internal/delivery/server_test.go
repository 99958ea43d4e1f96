package delivery

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"errors"
	"io"
	"net"
	"sync/atomic"
	"testing"

	"github.com/pkg/sftp"
	"golang.org/x/crypto/ssh"
)

const testPassword = "open sesame"

// server is an SFTP server on loopback, for the user operator.
type server struct {
	address, dir string
	hostKey      ssh.PublicKey
	userKey      ed25519.PrivateKey
	// logins counts the credentials that were offered.
	logins atomic.Int32
	// cutAfter, if set, breaks the next connection after so many bytes.
	cutAfter atomic.Int64
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newKey() ed25519.PrivateKey {
	_, key, _ := ed25519.GenerateKey(nil)
	return key
}

func publicKey(key ed25519.PrivateKey) ssh.PublicKey { return must(ssh.NewPublicKey(key.Public())) }

func startServer(t *testing.T) *server {
	listener, hostKey := must(net.Listen("tcp", "127.0.0.1:0")), newKey()
	t.Cleanup(func() { _ = listener.Close() })
	s := &server{address: listener.Addr().String(), dir: t.TempDir(), hostKey: publicKey(hostKey), userKey: newKey()}
	admit := func(who ssh.ConnMetadata, right bool) (*ssh.Permissions, error) {
		if s.logins.Add(1); who.User() != "operator" || !right {
			return nil, errors.New("refused")
		}
		return &ssh.Permissions{}, nil
	}
	settings := &ssh.ServerConfig{
		PasswordCallback: func(who ssh.ConnMetadata, password []byte) (*ssh.Permissions, error) {
			return admit(who, string(password) == testPassword)
		},
		PublicKeyCallback: func(who ssh.ConnMetadata, key ssh.PublicKey) (*ssh.Permissions, error) {
			return admit(who, bytes.Equal(key.Marshal(), publicKey(s.userKey).Marshal()))
		},
	}
	// Clients prefer this key, which no test trusts.
	settings.AddHostKey(must(ssh.NewSignerFromKey(must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader)))))
	settings.AddHostKey(must(ssh.NewSignerFromKey(hostKey)))
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go s.serve(conn, settings)
		}
	}()
	return s
}

func (s *server) serve(conn net.Conn, settings *ssh.ServerConfig) {
	defer conn.Close()
	_, channels, requests, err := ssh.NewServerConn(conn, settings)
	if err != nil {
		return
	}
	go ssh.DiscardRequests(requests)
	offer, ok := <-channels
	if !ok {
		return
	}
	channel, requests, err := offer.Accept()
	if err != nil {
		return
	}
	go func() {
		for request := range requests {
			_ = request.Reply(request.Type == "subsystem", nil)
		}
	}()
	stream := struct {
		io.Reader
		io.WriteCloser
	}{channel, channel}
	if limit := s.cutAfter.Swap(0); limit > 0 {
		stream.Reader = io.LimitReader(channel, limit)
	}
	_ = must(sftp.NewServer(stream, sftp.WithServerWorkingDirectory(s.dir))).Serve()
}
