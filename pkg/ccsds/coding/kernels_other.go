//go:build !amd64

package coding

import "crypto/subtle"

func xorBytes(dst, src []byte) { subtle.XORBytes(dst, dst, src) }

func (d *division) run(steps int) { d.runGeneric(steps) }

func (*division) knownClean(*rootMatrices, int) bool { return false }

func (f *field) combine(dst, coefficients, rows []byte, stride int) {
	f.combineGeneric(dst, coefficients, rows, stride)
}

func (m *matcher) skip(data []byte, n, maxErrors int) int { return m.skipGeneric(data, n, maxErrors) }
