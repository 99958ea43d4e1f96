package console

import (
	"context"
	"errors"
	"net/url"
	"strings"

	"github.com/perigee-ground/perigee/internal/api"
)

// checkTraceURL refuses a password too, since every viewer is given the address.
func checkTraceURL(template string) error {
	if template == "" {
		return nil
	}
	address, err := url.Parse(strings.ReplaceAll(template, "{trace}", "0"))
	if err != nil || address.Scheme != "http" && address.Scheme != "https" || address.Host == "" || address.User != nil || !strings.Contains(template, "{trace}") {
		return errors.New("write --trace-url like https://jaeger.example/trace/{trace}, with no user or password")
	}
	return nil
}

func (c *console) tracing(context.Context, struct{}) (api.Tracing, error) {
	return api.Tracing{URL: c.config.TraceURL}, nil
}
