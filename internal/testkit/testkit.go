// Package testkit holds the helpers that tests of several packages share.
package testkit

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

// Root returns the folder that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			t.Fatal("no go.mod above the working directory")
		}
		dir = parent
	}
}

// Shared returns a path in the reference data, which lies in "shared" beside
// the repository, or in $PERIGEE_SHARED. It skips the test if that is absent.
func Shared(t testing.TB, path ...string) string {
	t.Helper()
	dir := os.Getenv("PERIGEE_SHARED")
	if dir == "" {
		dir = filepath.Join(Root(t), "..", "shared")
	}
	if _, err := os.Stat(dir); err != nil {
		t.Skipf("no reference data at %s; set PERIGEE_SHARED to its folder", dir)
	}
	return filepath.Join(dir, filepath.Join(path...))
}

// ReadFile returns a file's bytes, or fails the test.
func ReadFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// WriteFile puts data in a new temporary folder and returns the file's path.
func WriteFile[T string | []byte](t testing.TB, name string, data T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(data), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Eventually polls check until it returns nil, and fails the test with its
// last error if that takes more than a minute.
func Eventually(t testing.TB, check func() error) {
	t.Helper()
	deadline := time.Now().Add(time.Minute)
	for {
		err := check()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting: %v", err)
		}
		time.Sleep(10 * time.Millisecond)
	}
}
