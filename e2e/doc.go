// Package e2e holds scenarios that drive the perigee binary as a user would.
// They run on the embedded servers, or, with the build tag e2e, against Apache
// Kafka and Redis. See docs/testing.md.
package e2e
