// Package client calls Perigee's HTTP API. It has typed calls for what scripts
// do most, and generic ones for every other route of /api/v1/openapi.json.
package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
)

// maxErrorBody bounds what is read of a failed response.
const maxErrorBody = 1 << 20

// Error is a refusal: the body of every response that is not a success.
type Error struct {
	// Status is the HTTP status.
	Status  int    `json:"status"`
	Message string `json:"error"`
}

func (e *Error) Error() string { return e.Message }

// Client calls one Perigee. It is safe for concurrent use.
type Client struct {
	base  string
	token string
	http  *http.Client
}

// Option is a setting for New.
type Option func(*Client)

// WithToken signs in with an API token. An empty token is none.
func WithToken(token string) Option {
	return func(c *Client) { c.token = strings.TrimSpace(token) }
}

// WithHTTPClient sends requests through h, which may trust a private certificate authority.
func WithHTTPClient(h *http.Client) Option {
	return func(c *Client) { c.http = h }
}

// New takes the address of a Perigee; "http://" may be left out.
func New(address string, options ...Option) *Client {
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	c := &Client{base: strings.TrimRight(address, "/"), http: &http.Client{}}
	for _, set := range options {
		set(c)
	}
	return c
}

// SpacecraftPath returns the path of one of a spacecraft's resources.
func SpacecraftPath(spacecraft, resource string) string {
	return "/api/v1/spacecraft/" + url.PathEscape(spacecraft) + "/" + resource
}

// Open sends a request and returns the body of a successful response. The path
// starts with /api/v1. A body that is not an io.Reader or nil is sent as JSON.
// A refusal is an *Error.
func (c *Client) Open(ctx context.Context, method, path string, query url.Values, body any) (io.ReadCloser, error) {
	response, err := c.Do(ctx, method, path, query, body)
	if err != nil {
		return nil, err
	}
	return response.Body, nil
}

// Do is Open for a caller that also needs the headers.
func (c *Client) Do(ctx context.Context, method, path string, query url.Values, body any) (*http.Response, error) {
	request, err := c.newRequest(ctx, method, path, query, body)
	if err != nil {
		return nil, err
	}
	response, err := c.http.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return nil, fmt.Errorf("no answer from Perigee at %s: %w", c.base, failed.Err)
	} else if err != nil {
		return nil, err
	}
	if response.StatusCode < http.StatusMultipleChoices {
		return response, nil
	}
	defer response.Body.Close()
	refusal := &Error{Status: response.StatusCode}
	if json.NewDecoder(io.LimitReader(response.Body, maxErrorBody)).Decode(refusal) != nil || refusal.Message == "" {
		refusal.Message = fmt.Sprintf("%s answered %s; is it a Perigee?", c.base, response.Status)
	}
	return nil, refusal
}

func (c *Client) newRequest(ctx context.Context, method, path string, query url.Values, body any) (*http.Request, error) {
	address := c.base + path
	if len(query) > 0 {
		address += "?" + query.Encode()
	}
	content, isRaw := body.(io.Reader)
	contentType := "application/octet-stream"
	if !isRaw && body != nil {
		encoded, err := json.Marshal(body)
		if err != nil {
			return nil, err
		}
		content, contentType = bytes.NewReader(encoded), "application/json"
	}
	request, err := http.NewRequestWithContext(ctx, method, address, content)
	if err != nil {
		return nil, err
	}
	if content != nil {
		request.Header.Set("Content-Type", contentType)
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	return request, nil
}

// JSON is Open with the response decoded into out. A number in an interface value is a json.Number.
func (c *Client) JSON(ctx context.Context, method, path string, query url.Values, body, out any) error {
	response, err := c.Open(ctx, method, path, query, body)
	if err != nil {
		return err
	}
	defer response.Close()
	if err := exactDecoder(response).Decode(out); err != nil {
		return fmt.Errorf("the answer from %s cannot be read: %w", c.base, err)
	}
	return nil
}

// OnlySpacecraft returns the name of the one spacecraft that is served.
func (c *Client) OnlySpacecraft(ctx context.Context) (string, error) {
	var list struct {
		Spacecraft []struct{ Name string }
	}
	if err := c.JSON(ctx, http.MethodGet, "/api/v1/spacecraft", nil, nil, &list); err != nil {
		return "", err
	}
	var names []string
	for _, spacecraft := range list.Spacecraft {
		names = append(names, spacecraft.Name)
	}
	switch len(names) {
	case 0:
		return "", fmt.Errorf("%s serves no spacecraft", c.base)
	case 1:
		return names[0], nil
	default:
		return "", fmt.Errorf("choose a spacecraft with --spacecraft: %s", strings.Join(names, ", "))
	}
}
