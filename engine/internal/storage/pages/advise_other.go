//go:build !linux

package pages

const granted = false

func advise([]byte) {}
