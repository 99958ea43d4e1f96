package objects_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/objects/objectstest"
)

func eachStore(t *testing.T, test func(*testing.T, objects.Store)) {
	t.Run("folder", func(t *testing.T) { test(t, objects.Folder(t.TempDir()+"/archive")) })
	t.Run("bucket", func(t *testing.T) { test(t, objectstest.Bucket(t)) })
}

func expect(t *testing.T, what string, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("%s gave %v, want %v", what, err, want)
	}
}

func TestCreateNeitherReplacesNorEscapes(t *testing.T) {
	eachStore(t, func(t *testing.T, s objects.Store) {
		const odd = "a/é +%2F?#&.txt"
		ctx := t.Context()
		expect(t, "the check", objects.CheckCreate(ctx, s), nil)
		for _, c := range []struct {
			name, data string
			want       error
		}{{"a/b/c", "first", nil}, {"a/b/c", "second", fs.ErrExist}, {"ab", "", nil}, {odd, "x", nil}, {"../out", "", fs.ErrInvalid}} {
			expect(t, "creating "+c.name, s.Create(ctx, c.name, []byte(c.data)), c.want)
		}
		if data, err := s.Read(ctx, "a/b/c"); string(data) != "first" {
			t.Errorf("read %q, %v", data, err)
		}
		part := make([]byte, 3)
		if err := s.ReadAt(ctx, "a/b/c", part, 1); err != nil || string(part) != "irs" {
			t.Errorf("read %q, %v", part, err)
		}
		if s.ReadAt(ctx, "a/b/c", part, 3) == nil || s.ReadAt(ctx, "a/b/c", part, 9) == nil {
			t.Error("a read past the end gave no error")
		}
		for name, want := range map[string][]string{"a": {"a/b/c", odd}, "missing": nil, ".": {"a/b/c", odd, "ab"}} {
			if names, err := s.List(ctx, name); err != nil || !slices.Equal(names, want) {
				t.Errorf("%s holds %v, %v", name, names, err)
			}
		}
		expect(t, "deleting twice", errors.Join(s.Delete(ctx, odd), s.Delete(ctx, odd)), nil)
		_, err := s.Read(ctx, odd)
		expect(t, "Read", err, fs.ErrNotExist)
		_, err = s.Size(ctx, odd)
		expect(t, "Size", err, fs.ErrNotExist)
		expect(t, "ReadAt", s.ReadAt(ctx, odd, part, 0), fs.ErrNotExist)
	})
}

func TestOneOfManyCreatorsWins(t *testing.T) {
	eachStore(t, func(t *testing.T, s objects.Store) {
		var creators sync.WaitGroup
		results := make([]error, 8)
		for i := range results {
			creators.Go(func() { results[i] = s.Create(t.Context(), "log/1", []byte{byte(i)}) })
		}
		creators.Wait()
		data, err := s.Read(t.Context(), "log/1")
		if err != nil {
			t.Fatal(err)
		}
		for i, err := range results {
			if (err == nil) != (i == int(data[0])) {
				t.Errorf("the object is that of creator %d, and creator %d got %v", data[0], i, err)
			}
		}
	})
}

func TestALargeObjectIsCreatedWholeOrNotAtAll(t *testing.T) {
	data := make([]byte, 17<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	eachStore(t, func(t *testing.T, s objects.Store) {
		ctx, size := t.Context(), int64(len(data))
		if s.CreateFrom(ctx, "short", bytes.NewReader(data[:16<<20]), size) == nil {
			t.Error("a source that ended early gave no error")
		}
		expect(t, "the first", s.CreateFrom(ctx, "large", bytes.NewReader(data), size), nil)
		expect(t, "the second", s.Create(ctx, "large", data[1:]), fs.ErrExist)
		got, err := s.Read(ctx, "large")
		length, _ := s.Size(ctx, "large")
		names, _ := s.List(ctx, ".")
		if !bytes.Equal(got, data) || length != size || len(names) != 1 {
			t.Errorf("read %d bytes of %d, %v; the objects are %v", len(got), length, err, names)
		}
	})
}

func TestAListingHasEveryPageOrFails(t *testing.T) {
	const count = 1001 // a page has 1,000
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s := objectstest.Bucket(t)
	for i := range count {
		expect(t, "Create", s.Create(ctx, fmt.Sprintf("d/%04d", i), nil), nil)
	}
	if names, err := s.List(ctx, "d"); len(names) != count {
		t.Errorf("listed %d, %v", len(names), err)
	}
	cancel()
	_, err := s.List(ctx, "d")
	expect(t, "a cancelled listing", err, context.Canceled)
}

func TestACreateWhoseAnswerIsLostKnowsItsOwnObject(t *testing.T) {
	var puts atomic.Int32
	s := objectstest.Start(t).Behind(t, func(w http.ResponseWriter, r *http.Request, server http.Handler) {
		if r.Method == http.MethodPut && puts.Add(1) == 1 {
			server.ServeHTTP(httptest.NewRecorder(), r)
			w.WriteHeader(http.StatusGatewayTimeout)
			return
		}
		server.ServeHTTP(w, r)
	}).Store(t, "")
	expect(t, "the first", s.Create(t.Context(), "commit", []byte("same")), nil)
	expect(t, "the second", s.Create(t.Context(), "commit", []byte("same")), fs.ErrExist)
	if puts.Load() != 3 {
		t.Errorf("there were %d requests, want 3", puts.Load())
	}
}

func TestAServerThatCannotHoldAnArchiveIsNamed(t *testing.T) {
	careless := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodDelete {
			w.WriteHeader(http.StatusNoContent)
		}
	}))
	defer careless.Close()
	good := objectstest.Start(t).S3
	wrongKey, ignoring := good, good
	wrongKey.SecretKey, ignoring.Endpoint = "mistyped", careless.URL
	for _, c := range []struct {
		server         objects.S3
		location, want string
	}{{ignoring, "s3://perigee/a", "If-None-Match"}, {wrongKey, "s3://perigee/a", "signature"}, {good, "s3://absent", "bucket does not exist"}} {
		bucket, err := c.server.Open(c.location)
		if err == nil {
			err = objects.CheckCreate(t.Context(), bucket)
		}
		if text := fmt.Sprint(err); !strings.Contains(text, c.want) || !strings.Contains(text, c.location) {
			t.Errorf("got %q, want %q", text, c.want)
		}
	}
}

var unused = objects.S3{Endpoint: "http://127.0.0.1:1", AccessKey: "operator", SecretKey: "unused"}

func TestLocations(t *testing.T) {
	for location, want := range map[string]string{
		"s3://perigee": "s3://perigee", "S3://perigee/a/b/": "s3://perigee/a/b", "s3://": "cannot be empty", "gs://perigee": "neither",
		"s3://perigee/../b": "no part", "s3://key:secret@perigee": "keys go in the environment",
	} {
		bucket, err := unused.Open(location)
		if err == nil && bucket.String() != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, %v; want %s", location, bucket, err, want)
		}
	}
	for want, server := range map[string]objects.S3{
		"AWS_ENDPOINT_URL":  {Endpoint: "localhost:9000", AccessKey: "operator", SecretKey: "unused"},
		"AWS_ACCESS_KEY_ID": {Endpoint: unused.Endpoint},
	} {
		if _, err := server.Open("s3://perigee"); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want a word of %s", err, want)
		}
	}
}

func FuzzLocation(f *testing.F) {
	f.Add("s3://perigee/a/b/")
	f.Fuzz(func(t *testing.T, location string) {
		if bucket, err := unused.Open(location); err == nil {
			if again, err := unused.Open(bucket.String()); err != nil || again.String() != bucket.String() {
				t.Errorf("%v reads back as %v, %v", bucket, again, err)
			}
		}
	})
}
