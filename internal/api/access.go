package api

import (
	"net/http"
	"strings"
	"time"
	"unicode"

	"github.com/perigee-ground/perigee/pkg/ccsds/tai"
)

// How long a token lasts unless its request says otherwise, and at most.
const (
	DefaultTokenLife = 90 * 24 * time.Hour
	MaxTokenLife     = 366 * 24 * time.Hour
)

// Session answers GET /api/v1/session.
type Session struct {
	// SignIn says whether sign-in is configured. If not, every caller is an admin.
	SignIn bool `json:"sign_in"`
	// SignInURL starts a sign-in by OpenID Connect, if that is configured.
	SignInURL string `json:"sign_in_url,omitempty"`
	// User is empty if nobody is signed in.
	User    string   `json:"user,omitempty"`
	Roles   Roles    `json:"roles"`
	Expires tai.Time `json:"expires,omitzero"`
}

// TokenRequest is the body of POST /api/v1/tokens.
type TokenRequest struct {
	// Name says what the token is for.
	Name string `json:"name"`
	// Role is the most that the token may do. The default is viewer.
	Role Role `json:"role,omitzero"`
	// Spacecraft are those that it is for. The default is all of its owner's.
	Spacecraft []string `json:"spacecraft,omitempty"`
	ExpiresIn  string   `json:"expires_in,omitempty"`
}

// Check refuses a token that could not be listed plainly.
func (r TokenRequest) Check() error {
	const maxName, maxSpacecraft = 100, 1000
	if strings.TrimSpace(r.Name) == "" || len(r.Name) > maxName || strings.ContainsFunc(r.Name, unicode.IsControl) {
		return Errorf(http.StatusBadRequest, "a token needs a name: one line of at most %d bytes", maxName)
	}
	if len(r.Spacecraft) > maxSpacecraft {
		return Errorf(http.StatusBadRequest, "a token can name at most %d spacecraft", maxSpacecraft)
	}
	_, err := r.Life()
	return err
}

// Life returns how long the token is to last.
func (r TokenRequest) Life() (time.Duration, error) {
	if r.ExpiresIn == "" {
		return DefaultTokenLife, nil
	}
	life, err := time.ParseDuration(r.ExpiresIn)
	if err != nil || life <= 0 || life > MaxTokenLife {
		return 0, Errorf(http.StatusBadRequest, "expires_in must be a time such as 720h, of at most a year, not %.80q", r.ExpiresIn)
	}
	return life, nil
}

// Token describes an API token.
type Token struct {
	ID    string `json:"id"`
	Name  string `json:"name"`
	Owner string `json:"owner"`
	// Roles are those that it has now.
	Roles   Roles    `json:"roles"`
	Created tai.Time `json:"created"`
	Expires tai.Time `json:"expires"`
	// Secret is given once, when the token is made.
	Secret string `json:"secret,omitempty"`
}

// TokenList answers GET /api/v1/tokens. It is oldest first.
type TokenList struct {
	Tokens []Token `json:"tokens"`
	Page
}

func (l *TokenList) cut(p Paging) (err error) {
	l.Tokens, l.Next, err = PageOf(l.Tokens, p, func(t Token) string { return t.ID })
	return err
}
