//go:build !amd64

package coding

import "crypto/subtle"

func xorBytes(dst, src []byte) { subtle.XORBytes(dst, dst, src) }

func (d *division) run(steps int) { d.runGeneric(steps) }

func (f *field) combine(dst, coefficients, rows []byte) { f.combineGeneric(dst, coefficients, rows) }

func (m *matcher) skip(data []byte, n, maxErrors int) int { return m.skipGeneric(data, n, maxErrors) }
