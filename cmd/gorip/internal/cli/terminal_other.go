//go:build !windows

package cli

import "os"

// enableEscapes reports that the terminal obeys escape sequences.
func enableEscapes(*os.File) bool { return true }
