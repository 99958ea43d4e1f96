package delivery

import (
	"context"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/knownhosts"

	"github.com/perigee-ground/perigee/internal/config"
	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/testkit"
	"github.com/perigee-ground/perigee/pkg/record/pb"
)

var (
	contents = map[string]string{"SUM.txt": "summary", "BAND.bin": strings.Repeat("pixels", 100_000), "EMPTY.bin": ""}
	pass     = []File{{"SUM.txt", 7}, {"BAND.bin", 600_000}, {"EMPTY.bin", 0}}
)

// rig is an archive that owes one pass to one destination.
type rig struct {
	t      *testing.T
	store  objects.Store
	to     config.Destination
	events chan *pb.Event
	// opening, if set, is called before a file is read.
	opening func(name string) error
}

func newRig(t *testing.T, to config.Destination) *rig {
	to.Name, to.Retry = "center", 10*time.Millisecond
	return &rig{t: t, store: objects.Folder(t.TempDir()), to: to, events: make(chan *pb.Event, 100)}
}

func (r *rig) queue() *Queue {
	return New(Options{
		Store: r.store, Log: slog.New(slog.DiscardHandler),
		Mission: &config.Mission{Spacecraft: []config.Spacecraft{{Name: "wise", Delivery: []config.Destination{r.to}}}},
		Report:  func(_ context.Context, event *pb.Event) { r.events <- event },
		Open: func(_ context.Context, _, _ string, file File) (content io.ReadCloser, err error) {
			if r.opening != nil {
				err = r.opening(file.Name)
			}
			return io.NopCloser(strings.NewReader(contents[file.Name])), err
		},
	})
}

func (r *rig) add() *rig {
	if err := r.queue().Add(r.t.Context(), "wise", "pass-1", pass); err != nil {
		r.t.Fatal(err)
	}
	return r
}

// runUntil runs a new process until its status is as wanted.
func (r *rig) runUntil(wanted func(Status) bool) (status Status) {
	r.t.Helper()
	q, stopped := r.queue(), make(chan struct{})
	ctx, stop := context.WithCancel(r.t.Context())
	go func() { q.Run(ctx); close(stopped) }()
	defer func() { stop(); <-stopped }()
	testkit.Eventually(r.t, func() error {
		if status = must(q.Status(ctx, "wise", "pass-1"))[0]; !wanted(status) {
			return fmt.Errorf("the status is %+v", status)
		}
		return nil
	})
	return status
}

func ended(s Status) bool  { return s.State != Waiting }
func failed(s Status) bool { return s.Failures > 0 }

func checkHolds(t *testing.T, store objects.Store, want map[string]string) {
	t.Helper()
	got := map[string]string{}
	for _, name := range must(store.List(t.Context(), ".")) {
		got[name] = string(must(store.Read(t.Context(), name)))
	}
	if !maps.Equal(got, want) {
		t.Errorf("the destination holds %.20q, want %.20q", got, want)
	}
}

func TestARestartGoesOnAfterTheLastFileThatArrived(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	r := newRig(t, config.Destination{Folder: dir}).add()
	r.opening = func(name string) error {
		if name != "BAND.bin" {
			return nil
		}
		if _, err := os.Stat(filepath.Join(dir, name)); err == nil {
			t.Error("a file has its name before it is whole")
		}
		return errors.New("the disk is away")
	}
	status := r.runUntil(func(s Status) bool { return s.Failures >= 2 })
	if event := <-r.events; status.Sent != 1 || event.Kind != "delivery.failed" || !strings.Contains(event.Message, "BAND.bin: the disk is away") {
		t.Errorf("%+v, %v", status, event)
	}
	checkHolds(t, objects.Folder(dir), map[string]string{"SUM.txt": "summary"})

	_ = os.Remove(filepath.Join(dir, "SUM.txt")) // the receiver takes it
	r.opening = nil
	if status := r.runUntil(ended); status.State != Delivered || status.Sent != 3 || status.Failures < 2 || status.Error != "" {
		t.Errorf("%+v", status)
	}
	checkHolds(t, objects.Folder(dir), map[string]string{"BAND.bin": contents["BAND.bin"], "EMPTY.bin": ""})
	if status := must(r.add().queue().Status(t.Context(), "wise", "pass-1")); status[0].State != Delivered {
		t.Errorf("adding it again gave %+v", status)
	}
}

func TestAnotherFileOfTheSameNameIsKept(t *testing.T) {
	for there, state := range map[string]string{"summary": Delivered, "SUMMARY": Waiting, "other": Waiting} {
		dir := filepath.Dir(testkit.WriteFile(t, "SUM.txt", []byte(there)))
		status := newRig(t, config.Destination{Folder: dir}).add().runUntil(func(s Status) bool { return ended(s) || failed(s) })
		if got := must(os.ReadFile(filepath.Join(dir, "SUM.txt"))); status.State != state || string(got) != there {
			t.Errorf("with %q there: %+v, and %q", there, status, got)
		}
	}
}

func TestADeletedSetIsGivenUpAndPathsAreRefused(t *testing.T) {
	r := newRig(t, config.Destination{Folder: t.TempDir()}).add()
	r.opening = func(string) error { return fs.ErrNotExist }
	if status := r.runUntil(ended); status.State != Abandoned || (<-r.events).Kind != "delivery.abandoned" {
		t.Errorf("%+v", status)
	}
	for _, name := range []string{"../x", "a/b", `a\b`, "..", ""} {
		if r.queue().Add(t.Context(), "wise", "pass-2", []File{{Name: name}}) == nil {
			t.Errorf("%q was taken", name)
		}
	}
}

func TestSFTP(t *testing.T) {
	s := startServer(t)
	t.Setenv("TEST_SFTP_PASSWORD", testPassword)
	file := func(text string) string { return testkit.WriteFile(t, "secret", []byte(text)) }
	hostKey := string(ssh.MarshalAuthorizedKey(s.hostKey))
	known := func(host string, key ssh.PublicKey) string { return file(knownhosts.Line([]string{host}, key) + "\n") }
	plain := file(string(pem.EncodeToMemory(must(ssh.MarshalPrivateKey(s.userKey, "")))))
	locked := file(string(pem.EncodeToMemory(must(ssh.MarshalPrivateKeyWithPassphrase(s.userKey, "", []byte(testPassword))))))
	for i, c := range []struct {
		account config.SFTP
		fault   string
	}{
		{config.SFTP{HostKey: hostKey, PasswordEnv: "TEST_SFTP_PASSWORD"}, ""},
		{config.SFTP{HostKey: hostKey, PasswordFile: file("\uFEFF" + testPassword + "\r\n")}, ""},
		{config.SFTP{KnownHosts: known(s.address, s.hostKey), KeyFile: plain}, ""},
		{config.SFTP{HostKey: hostKey, KeyFile: locked, PasswordEnv: "TEST_SFTP_PASSWORD"}, ""},
		{config.SFTP{HostKey: string(ssh.MarshalAuthorizedKey(publicKey(newKey()))), KeyFile: plain}, "not trusted"},
		{config.SFTP{KnownHosts: known(s.address, publicKey(newKey())), KeyFile: plain}, "not trusted"},
		{config.SFTP{KnownHosts: file(""), KeyFile: plain}, "not trusted"},
		{config.SFTP{HostKey: hostKey, PasswordFile: file("wrong")}, "unable to authenticate"},
		{config.SFTP{HostKey: hostKey, KeyFile: locked}, "passphrase"},
		{config.SFTP{HostKey: hostKey, PasswordEnv: "TEST_SFTP_UNSET"}, "not set"},
	} {
		c.account.Address, c.account.User, c.account.Path = s.address, "operator", fmt.Sprintf("in/%d", i)
		logins := s.logins.Load()
		status := newRig(t, config.Destination{SFTP: &c.account}).add().runUntil(func(s Status) bool { return ended(s) || failed(s) })
		if (c.fault == "") != (status.State == Delivered) || !strings.Contains(status.Error, c.fault) {
			t.Errorf("case %d: %+v, want the fault %q", i, status, c.fault)
		}
		if c.fault == "not trusted" && s.logins.Load() != logins {
			t.Errorf("case %d logged in to a server that is not trusted", i)
		}
		if c.fault == "" {
			checkHolds(t, objects.Folder(filepath.Join(s.dir, c.account.Path)), contents)
		}
	}
}

func TestABrokenConnectionLeavesNoHalfFile(t *testing.T) {
	s := startServer(t)
	s.cutAfter.Store(200_000)
	t.Setenv("TEST_SFTP_PASSWORD", testPassword)
	r := newRig(t, config.Destination{SFTP: &config.SFTP{
		Address: s.address, User: "operator", HostKey: string(ssh.MarshalAuthorizedKey(s.hostKey)), PasswordEnv: "TEST_SFTP_PASSWORD",
	}}).add()
	var opened []string
	r.opening = func(name string) error { opened = append(opened, name); return nil }
	if status := r.runUntil(ended); status.Failures != 1 || !slices.Equal(opened, []string{"SUM.txt", "BAND.bin", "BAND.bin", "EMPTY.bin"}) {
		t.Errorf("%+v after sending %v", status, opened)
	}
	checkHolds(t, objects.Folder(s.dir), contents)
}

func FuzzEntry(f *testing.F) {
	f.Add([]byte(`{"version":1,"status":{"sent":1}}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if e, err := parseEntry("entry", data); err == nil && (e.Version != 1 || e.Status.Sent < 0) {
			t.Errorf("accepted %+v", e)
		}
	})
}
