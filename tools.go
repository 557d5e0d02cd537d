//go:build tools

// Package lockstep pins the tools that .ci/run uses.
package lockstep

import _ "honnef.co/go/tools/cmd/staticcheck"
