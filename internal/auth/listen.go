package auth

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"
)

// ErrExposed refuses an address that other machines could reach with no sign-in.
var ErrExposed = errors.New("with no sign-in configured, Perigee listens on loopback only")

// certificateLife is how soon a renewed certificate is taken up.
const certificateLife = time.Minute

// Listen opens a process's address, with TLS if a certificate is given. It returns the listener and its URL.
func Listen(address string, signIn bool, certFile, keyFile string) (net.Listener, string, error) {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, "", err
	}
	if !signIn && !resolved.IP.IsLoopback() {
		return nil, "", fmt.Errorf("%w, and %q is not", ErrExposed, address)
	}
	files := &certificateFiles{cert: certFile, key: keyFile}
	if certFile != "" {
		if _, err := files.current(nil); err != nil {
			return nil, "", fmt.Errorf("the certificate %s and key %s cannot be used: %w", certFile, keyFile, err)
		}
	}
	listener, err := net.ListenTCP("tcp", resolved)
	if err != nil {
		return nil, "", fmt.Errorf("%w; choose another address with --listen", err)
	}
	if certFile == "" {
		return listener, "http://" + listener.Addr().String(), nil
	}
	settings := &tls.Config{MinVersion: tls.VersionTLS12, NextProtos: []string{"h2", "http/1.1"}, GetCertificate: files.current}
	return tls.NewListener(listener, settings), "https://" + listener.Addr().String(), nil
}

type certificateFiles struct {
	cert, key string

	mu     sync.Mutex
	loaded *tls.Certificate
	read   time.Time
}

// current keeps the last good pair while the files are being replaced.
func (f *certificateFiles) current(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if time.Since(f.read) > certificateLife {
		f.read = time.Now()
		if pair, err := tls.LoadX509KeyPair(f.cert, f.key); err == nil {
			f.loaded = &pair
		} else if f.loaded == nil {
			return nil, err
		}
	}
	return f.loaded, nil
}
