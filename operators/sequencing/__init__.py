"""Plans made from a sequence of whole orders. They need only the decoder, and so keep every rule."""
