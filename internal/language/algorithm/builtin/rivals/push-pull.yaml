# Push-Pull for directed networks, by Pu, Shi, Xu and Nedić.
# In figures: Push-Pull
# Variant: w' = W (w − mu y), and y' = W y + g' − g, with W y pushed. It suits directed networks.
round: |
  # w' = R (w - mu y) and y' = C y + grad(w') - grad(w), where s is y - grad(w).
  y = grad(w) + s
  w = mix(w - mu * y)
  s = s + (push(y) - y)
