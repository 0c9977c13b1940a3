"""In: laws and a constant management. Out: its steady states, their stability and figures, and
what one more fish is worth in them. All by quadrature along a recruit's life, with no mesh.
"""
