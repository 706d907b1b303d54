//go:build !linux

package runlog

// isOnNetwork cannot tell on this system, where EPISH_NO_WAL must say so.
func isOnNetwork(string) bool { return false }
