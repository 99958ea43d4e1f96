package main

import (
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/objects"
	"github.com/perigee-ground/perigee/internal/objects/objectstest"
)

func TestBackupAndRestore(t *testing.T) {
	objectstest.Start(t).Setenv(t)
	const backup = objectstest.Location + "/backup"
	data, fresh := t.TempDir(), t.TempDir()
	if err := objects.Folder(data).Create(t.Context(), "archive/products/sat/summary", []byte("pass")); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		args   []string
		status int
		has    string
	}{
		{[]string{"restore", backup, "--data", fresh}, 1, "no complete snapshot"},
		{[]string{"backup", backup, "--data", fresh}, 1, "there is no archive"},
		{[]string{"backup", data + "/archive/safe", "--data", data}, exitUsage, "one inside the other"},
		{[]string{"backup", backup, "--keep", "0"}, exitUsage, "at least 1"},
		{[]string{"backup", backup, "--data", data}, 0, "4 bytes were new"},
		{[]string{"backup", backup, "--data", data, "--keep", "1"}, 0, "0 bytes were new"},
		{[]string{"restore", backup, "--list"}, 0, "\n2 "},
		{[]string{"restore", backup, "--check"}, 0, "checked snapshot 2"},
		{[]string{"restore", backup, "--snapshot", "1"}, 1, "no snapshot 1"},
		{[]string{"restore", backup, "--data", data}, 1, "not empty"},
		{[]string{"restore", backup, "--archive", fresh}, 0, "restored snapshot 2"},
	} {
		if got := perigee(t, "", append([]string{"archive"}, c.args...)...); got.status != c.status || !strings.Contains(got.stdout+got.stderr, c.has) {
			t.Errorf("%v: status %d, stdout %q, stderr %q", c.args, got.status, got.stdout, got.stderr)
		}
	}
	if got, err := objects.Folder(fresh).Read(t.Context(), "products/sat/summary"); string(got) != "pass" {
		t.Errorf("restored %q, %v", got, err)
	}
}
