package auth

import (
	"fmt"
	"strings"
	"unicode"
)

const maxUserName = 320

// claims are what a provider says of a person.
type claims map[string]any

// at takes a claim's name or, failing that, a path such as realm_access.roles.
func (c claims) at(name string) any {
	if value, ok := c[name]; ok {
		return value
	}
	first, rest, _ := strings.Cut(name, ".")
	if inner, ok := c[first].(map[string]any); ok {
		return claims(inner).at(rest)
	}
	return nil
}

func (c claims) user(claim string) (string, error) {
	name, _ := c.at(claim).(string)
	if name = userName(name); name == "" || len(name) > maxUserName || strings.ContainsFunc(name, unicode.IsControl) {
		return "", fmt.Errorf("the provider gives no usable claim %q; see name_claim and scopes in the access file", claim)
	}
	// Some providers send the flag as text, and some not at all.
	if verified, said := c["email_verified"]; claim == "email" && said && fmt.Sprint(verified) != "true" {
		return "", fmt.Errorf("the provider has not verified the address %q", name)
	}
	return name, nil
}

// list takes one text for a list of one.
func (c claims) list(claim string) (texts []string) {
	values, ok := c.at(claim).([]any)
	if !ok {
		values = []any{c.at(claim)}
	}
	for _, value := range values {
		if text, ok := value.(string); ok {
			texts = append(texts, text)
		}
	}
	return texts
}
