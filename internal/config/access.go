package config

import (
	"net"
	"net/url"
	"path/filepath"
	"strings"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
)

// Access is an access file: how people sign in, and what they may do.
type Access struct {
	// Address is the console's, as browsers see it. It has no path.
	Address string `yaml:"address"`
	// OIDC is nil where only tokens are used.
	OIDC    *OIDC         `yaml:"oidc"`
	Session time.Duration `yaml:"session"`
	Grants  []Grant       `yaml:"grants"`
}

// OIDC names an OpenID Connect provider, and Perigee as its client.
type OIDC struct {
	Issuer           string   `yaml:"issuer"`
	ClientID         string   `yaml:"client_id"`
	ClientSecretFile string   `yaml:"client_secret_file"`
	Scopes           []string `yaml:"scopes"`
	NameClaim        string   `yaml:"name_claim"`
	GroupsClaim      string   `yaml:"groups_claim"`
}

// Grant gives a role on some spacecraft to users, and to the members of groups.
type Grant struct {
	Role       api.Role `yaml:"role"`
	Spacecraft []string `yaml:"spacecraft"`
	Users      []string `yaml:"users"`
	Groups     []string `yaml:"groups"`
}

// LoadAccess reads an access file. Its error has a line for each problem.
func LoadAccess(path string) (*Access, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	return parseAccess(path, data)
}

func parseAccess(name string, data []byte) (*Access, error) {
	d, top, err := parse(name, data)
	if err != nil {
		return nil, err
	}
	access := &Access{Session: 12 * time.Hour}
	d.bind(top, "", access)
	if address := d.secureURL("address", access.Address); address != nil {
		if strings.Trim(address.Path, "/") != "" {
			d.failf("address", "the console cannot be under a path")
		}
		// As a browser writes an origin.
		defaultPort := map[string]string{"http": ":80", "https": ":443"}[address.Scheme]
		access.Address = address.Scheme + "://" + strings.TrimSuffix(strings.ToLower(address.Host), defaultPort)
	}
	if access.Session < time.Minute || access.Session > 30*24*time.Hour {
		d.failf("session", "must be from 1m to 720h")
	}
	if access.OIDC != nil {
		d.checkOIDC(access.OIDC)
	}
	if len(access.Grants) == 0 {
		d.failf("grants", "there must be at least one")
	}
	for i, grant := range access.Grants {
		d.checkGrant(join("grants", i), grant)
	}
	if err := d.err(); err != nil {
		return nil, err
	}
	return access, nil
}

// secureURL refuses an address to which credentials would cross a network in the clear.
func (d *document) secureURL(path, text string) *url.URL {
	address, err := url.Parse(text)
	switch {
	case err != nil || address.Hostname() == "" || address.User != nil || address.RawQuery != "" || address.Fragment != "":
		d.failf(path, "must be an address such as https://perigee.example.org")
	case address.Scheme == "https", address.Scheme == "http" && (address.Hostname() == "localhost" || net.ParseIP(address.Hostname()).IsLoopback()):
		return address
	default:
		d.failf(path, "must start with https://, unless it is on loopback")
	}
	return nil
}

func (d *document) checkOIDC(o *OIDC) {
	d.secureURL("oidc.issuer", o.Issuer)
	if o.ClientID == "" {
		d.failf("oidc.client_id", "is needed")
	}
	if o.ClientSecretFile != "" && !filepath.IsAbs(o.ClientSecretFile) {
		o.ClientSecretFile = filepath.Join(filepath.Dir(d.name), o.ClientSecretFile)
	}
	if o.NameClaim == "" {
		o.NameClaim = "email"
	}
	if o.GroupsClaim == "" {
		o.GroupsClaim = "groups"
	}
}

func (d *document) checkGrant(path string, grant Grant) {
	if grant.Role == 0 {
		d.failf(join(path, "role"), "is needed: viewer, operator, commander or admin")
	}
	if len(grant.Spacecraft) == 0 {
		d.failf(join(path, "spacecraft"), `is needed: names, or "*" for all`)
	}
	for i, name := range grant.Spacecraft {
		if name != api.EverySpacecraft && !safeName.MatchString(name) {
			d.failf(join(join(path, "spacecraft"), i), `%.80q is neither a spacecraft's name nor "*"`, name)
		}
	}
	if len(grant.Users)+len(grant.Groups) == 0 {
		d.failf(path, "a grant needs users or groups")
	}
}
