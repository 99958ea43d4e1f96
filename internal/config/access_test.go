package config

import (
	"strings"
	"testing"

	"github.com/perigee-ground/perigee/internal/api"
)

const goodAccess = "address: https://Perigee.example.org:443/\noidc: {issuer: https://id.example.org, client_id: perigee}\n" +
	"grants:\n  - {role: Commander, spacecraft: wise, groups: flight-team}\n"

func TestAccessFileAsPeopleSaveIt(t *testing.T) {
	access, err := parseAccess("access.yaml", []byte("\ufeff"+strings.ReplaceAll(goodAccess, "\n", "\r\n")))
	if err != nil || access.Address != "https://perigee.example.org" || access.Grants[0].Role != api.Commander || access.OIDC.NameClaim != "email" {
		t.Errorf("%+v, %v", access, err)
	}
}

func TestAccessFileProblemsHaveTheirLine(t *testing.T) {
	for _, c := range [][3]string{
		{"https://Perigee", "http://Perigee", "1: address: must start with https://"},
		{":443/", "/console", "1: address: the console cannot be under a path"},
		{"https://id", "http://id", "2: issuer: must start with https://"},
		{"Commander", "public", `4: role: there is no role "public"`},
		{"spacecraft: wise, ", "", "4: spacecraft: is needed"},
		{", groups: flight-team", "", "4: grants: a grant needs users or groups"},
	} {
		if _, err := parseAccess("access.yaml", []byte(strings.Replace(goodAccess, c[0], c[1], 1))); err == nil || !strings.Contains(err.Error(), "access.yaml:"+c[2]) {
			t.Errorf("%q: %v", c, err)
		}
	}
}

func FuzzAccess(f *testing.F) {
	f.Add([]byte(goodAccess))
	f.Fuzz(func(t *testing.T, data []byte) {
		if access, err := parseAccess("access.yaml", data); err == nil && len(access.Grants) == 0 {
			t.Error("a file with no grant was taken")
		}
	})
}
