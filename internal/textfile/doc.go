// Package textfile reads files as people's editors save them.
package textfile
