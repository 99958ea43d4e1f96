// Package objectstest runs a real S3 server, the Versity gateway, on loopback for tests.
package objectstest

import (
	"cmp"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/testkit"
)

// Location is the one bucket that a Server has.
const Location = "s3://perigee"

// Server is an S3 server that lasts as long as its test.
type Server struct{ objects.S3 }

// Start runs the program in $PERIGEE_S3_SERVER, or versitygw from the PATH. It skips the test if there is none.
func Start(t testing.TB) Server {
	t.Helper()
	named := os.Getenv("PERIGEE_S3_SERVER")
	program, err := exec.LookPath(cmp.Or(named, "versitygw"))
	if err != nil && named != "" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip("no S3 server: put versitygw on the PATH, or set PERIGEE_S3_SERVER to it")
	}
	root, address := t.TempDir(), freeAddress(t)
	if err := os.Mkdir(filepath.Join(root, "perigee"), 0o755); err != nil {
		t.Fatal(err)
	}
	s := Server{objects.S3{Endpoint: "http://" + address, Region: "us-east-1", AccessKey: "operator", SecretKey: "for-tests-only"}}
	cmd := exec.CommandContext(t.Context(), program, "--quiet", "--port", address, "posix", root)
	cmd.Env, cmd.Stderr = []string{"ROOT_ACCESS_KEY=" + s.AccessKey, "ROOT_SECRET_KEY=" + s.SecretKey}, t.Output()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() }) // the context has ended it by then
	testkit.Eventually(t, func() error {
		connection, err := net.Dial("tcp", address)
		if err != nil {
			return fmt.Errorf("the S3 server: %w", err)
		}
		return connection.Close()
	})
	return s
}

func freeAddress(t testing.TB) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}

// Bucket starts a server, and returns a store in it.
func Bucket(t testing.TB) objects.Store {
	t.Helper()
	return Start(t).Store(t, "archive")
}

// Store returns the store at a prefix of Location.
func (s Server) Store(t testing.TB, prefix string) objects.Store {
	t.Helper()
	bucket, err := s.Open(Location + "/" + prefix)
	if err != nil {
		t.Fatal(err)
	}
	return bucket
}

// Setenv makes objects.Open use the server, here and in child processes. The test cannot be parallel.
func (s Server) Setenv(t testing.TB) {
	t.Setenv("AWS_ENDPOINT_URL_S3", s.Endpoint)
	t.Setenv("AWS_REGION", s.Region)
	t.Setenv("AWS_ACCESS_KEY_ID", s.AccessKey)
	t.Setenv("AWS_SECRET_ACCESS_KEY", s.SecretKey)
	t.Setenv("AWS_SESSION_TOKEN", "")
}

// Behind returns the server as it is seen through a relay, which can pass a request on or spoil it.
func (s Server) Behind(t testing.TB, relay func(w http.ResponseWriter, r *http.Request, server http.Handler)) Server {
	target, err := url.Parse(s.Endpoint)
	if err != nil {
		t.Fatal(err)
	}
	// The Host header is signed, so it stays.
	proxy := &httputil.ReverseProxy{
		Rewrite:      func(r *httputil.ProxyRequest) { r.SetURL(target); r.Out.Host = r.In.Host },
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) },
	}
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { relay(w, r, proxy) }))
	t.Cleanup(front.Close)
	s.Endpoint = front.URL
	return s
}
