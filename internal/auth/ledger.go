package auth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"maps"
	"net/http"
	"time"

	"github.com/perigee-ground/perigee/internal/api"
	"github.com/perigee-ground/perigee/internal/bus"
)

const (
	ledgerFormat = 1
	// SecretPrefix lets people and scanners recognise a secret that has strayed.
	SecretPrefix = "perigee_"
	// kafkaTimeout is how long a caller waits for the ledger.
	kafkaTimeout = 5 * time.Second
)

// entry is a record of the access topic.
type entry struct {
	Format int         `json:"format"`
	Issue  *credential `json:"issue,omitempty"`
	// Revoke is a credential's hash.
	Revoke string `json:"revoke,omitempty"`
}

// credential is a browser's session or an API token. Its secret is kept nowhere.
type credential struct {
	Hash    string    `json:"hash"`
	User    string    `json:"user"`
	Created time.Time `json:"created"`
	Expires time.Time `json:"expires"`
	// Groups are what the provider said at a session's start.
	Groups []string `json:"groups,omitempty"`
	// Name and Limit are a token's. It has its owner's roles, up to the limit.
	Name  string    `json:"name,omitempty"`
	Limit api.Roles `json:"limit,omitempty"`
	// Maker is the hash of the token that made this one, if a token did.
	Maker string `json:"maker,omitempty"`

	maker   *credential
	revoked bool
}

func (c *credential) id() string    { return c.Hash[:12] }
func (c *credential) isToken() bool { return c.Name != "" }

// valid is false once a token's maker is not, so that a token that has strayed leaves no copy behind.
func (c *credential) valid() bool {
	return c != nil && !c.revoked && time.Now().Before(c.Expires) && (c.Maker == "" || c.maker.valid())
}

// stemsFrom says whether c is the token with a hash, or was made by it or by one that it made.
func (c *credential) stemsFrom(hash string) bool {
	return c != nil && (c.Hash == hash || c.maker.stemsFrom(hash))
}

// hashOf needs no salt or stretching, since a secret is 256 random bits.
func hashOf(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}

// issue completes a credential, and returns its secret once every service can know it.
func (g *Gate) issue(ctx context.Context, c *credential) (secret string, err error) {
	secret = SecretPrefix + rand.Text() + rand.Text()
	c.Hash, c.Created = hashOf(secret), time.Now().UTC()
	return secret, g.write(ctx, entry{Issue: c})
}

func (g *Gate) write(ctx context.Context, e entry) error {
	ctx, cancel := context.WithTimeout(ctx, kafkaTimeout)
	defer cancel()
	e.Format = ledgerFormat
	value, err := json.Marshal(e)
	if err != nil {
		return err
	}
	out := g.env.Bus.NewProducer()
	defer out.Close()
	if err = out.Send(ctx, bus.Access, "", &bus.Record{Value: value}); err == nil {
		err = out.Flush(ctx)
	}
	if err != nil {
		return api.Errorf(http.StatusServiceUnavailable, "Kafka has not confirmed the change, which may still take effect: %v", err)
	}
	return g.catchUp(ctx)
}

func (g *Gate) follow(ctx context.Context) error {
	return g.env.Bus.FollowPartition(ctx, bus.Access, 0, 0, func(records []bus.Record) error {
		g.update(func() {
			for i := range records {
				g.apply(&records[i])
			}
		})
		return nil
	}, func() { g.update(func() { g.loaded = true }) })
}

func (g *Gate) apply(record *bus.Record) {
	g.next = record.Offset + 1
	var e entry
	if json.Unmarshal(record.Value, &e) != nil || e.Format != ledgerFormat || e.Issue != nil && len(e.Issue.Hash) != 2*sha256.Size {
		g.env.Log.Warn("passing over an access record that cannot be read", "offset", record.Offset)
		return
	}
	if c := g.credentials[e.Revoke]; c != nil {
		c.revoked = true
	}
	// A write that timed out can land again, after its revocation.
	if c := e.Issue; c != nil && g.credentials[c.Hash] == nil {
		if c.maker = g.credentials[c.Maker]; time.Now().Before(c.Expires) {
			g.credentials[c.Hash] = c
		}
		if !c.isToken() {
			g.groups[c.User] = c.Groups
		}
	}
}

func (g *Gate) forgetExpired() {
	now := time.Now()
	maps.DeleteFunc(g.credentials, func(_ string, c *credential) bool { return now.After(c.Expires) })
}

// catchUp returns once all that has been written to the ledger is applied here.
func (g *Gate) catchUp(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, kafkaTimeout)
	defer cancel()
	_, end, err := g.env.Bus.Bounds(ctx, bus.Access, 0)
	for err == nil {
		g.mu.Lock()
		done, changed := g.loaded && g.next >= end, g.changed
		g.mu.Unlock()
		if done {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	return api.Errorf(http.StatusServiceUnavailable, "credentials cannot be checked while Kafka is away")
}
