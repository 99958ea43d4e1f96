package config

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/testkit"
)

func TestDelivery(t *testing.T) {
	database := testkit.WriteFile(t, "db.xml", "")
	load := func(destinations string) (*Mission, error) {
		return parseMission(filepath.Join("ops", "mission.yaml"), []byte("spacecraft:\n  - name: a\n    database: "+database+"\n    delivery: "+destinations))
	}
	mission, err := load("[{name: a, folder: out}, {name: b, sftp: {address: sftp.example, user: u, known_hosts: hosts, key_file: id}}]")
	if err != nil {
		t.Fatal(err)
	}
	if to := mission.Spacecraft[0].Delivery; to[0].Folder != filepath.Join("ops", "out") || to[1].SFTP.Address != "sftp.example:22" || to[1].SFTP.KeyFile != filepath.Join("ops", "id") {
		t.Errorf("%+v, %+v", to[0], to[1].SFTP)
	}
	for text, want := range map[string]string{
		"{name: a}":                                    "exactly one of folder, bucket and sftp",
		"{name: a, folder: x, bucket: s3://b}":         "exactly one of folder, bucket and sftp",
		"{name: a, bucket: b}":                         "is not s3://BUCKET",
		"{name: a, folder: x, retry: 0s}":              "from 10ms to 24h",
		"[{name: a, folder: x}, {name: A, folder: y}]": "already used",

		"{name: a, sftp: {address: h, user: u, key_file: k}}":                   "always checked",
		"{name: a, sftp: {address: h, user: u, key_file: k, host_key: x}}":      "must be a public key",
		"{name: a, sftp: {address: h, user: u, known_hosts: k}}":                "logging in needs",
		"{name: a, sftp: {address: u@h, user: u, known_hosts: k, key_file: k}}": "HOST or HOST:PORT",
		"{name: a, sftp: {address: h, user: u, known_hosts: k, password: p}}":   `unknown key "password"`,
	} {
		if _, err := load(text); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "mission.yaml:4:") {
			t.Errorf("%s gave %v, want %q", text, err, want)
		}
	}
}
