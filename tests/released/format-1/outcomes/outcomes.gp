# A figure from brink. To redraw it, run gnuplot on this file in this folder.
# The style comes first, then the data. Titles, ranges and legends are at the end, under "Panels".

# ---- Style ----

set encoding utf8
zoom = 2.00
set terminal pngcairo size 772 * zoom, 676 * zoom fontscale zoom linewidth zoom pointscale zoom \
  font "DejaVu Sans,11" background "white"
set output "./outcomes.png"
title_font = "DejaVu Sans Bold,12"

ink = "#000000"
paper = "#ffffff"
no_value = "#a6a6a6"
# Lines and bands use the colours of Okabe and Ito.
colours = "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #f0e442 #000000"
colour(n) = word(colours, n % words(colours) + 1)
shades = "#808080 #e69f00 #56b4e9 #009e73 #cc79a7 #f0e442 #d55e00 #0072b2"
shade(n) = word(shades, n % words(shades) + 1)

# Regions use Paul Tol's light colours, ordered so that neighbours differ in grey too.
tints = "#77aadd #eedd88 #ee8866 #99ddff #44bb99 #ffaabb #aaaa00 #bbcc33"
tint(n) = word(tints, n % words(tints) + 1)
pale = "#f0f0f0"
thick = 2.2
thin = 1.0
casing = 2.0  # the white edge of a line on a heat map
# Each dashed curve of a panel has a pattern of its own, so that those which coincide all show.
dashes0 = "(14, 8)"
dashes1 = "(3, 6)"
dashes2 = "(22, 5, 3, 5)"
dashes3 = "(7, 15)"
marker_size = 0.8
band_opacity = 0.25
stripe_opacity = 0.16

# Heat maps use viridis, or ColorBrewer's red to blue with white at the share `neutral` of the range.
sequential = "(0 '#440154', 1 '#472d7b', 2 '#3b528b', 3 '#2c728e', 4 '#21918c', 5 '#28ae80', \
  6 '#5ec962', 7 '#addc30', 8 '#fde725')"
side(s) = neutral + s * (s < 0 ? neutral : 1 - neutral)
diverging = "(0 '#b2182b', side(-0.75) '#d6604d', side(-0.5) '#f4a582', side(-0.25) '#fddbc7', \
  side(0) '#f7f7f7', side(0.25) '#d1e5f0', side(0.5) '#92c5de', side(0.75) '#4393c3', 1 '#2166ac')"

set border lw 1 lc rgb "#333333"
set tics out nomirror scale 0.6, 0.3 textcolor rgb ink
grid_style = "lt 1 lw 0.6 lc rgb '#e2e2e2'"
legend_style = "Left reverse samplen 3 spacing 1.1"
set clip two
set cbrange [0:1]

# ---- Data ----

$panel1_region1 << END
1 -0.15625
1.41421356 -0.15625
1.41421356 0.53125
1 0.53125
END
$panel1_region2 << END
1.5 -0.15625
1.41421356 -0.15625
1.41421356 0.53125
1.5 0.53125
END
$panel1_curve3 << END
1 0.5
1.5 -0.125
END
$panel1_curve4 << END
1 0
1.5 0
END

# ---- Panels ----
# Remove "noenhanced" from a text to use markup such as x_1 in it.

set multiplot
set label "study" noenhanced center font title_font at screen 0.50000, 0.96302

# Panel 1
set title "" noenhanced offset 0, -0.6
set xlabel "σ" noenhanced
set label "invasion rate" noenhanced center rotate at screen 0.03238, 0.54083
set xrange [1.00000000000:1.50000000000]
set xtics 0.1
set format x "%.6h"
set yrange [-0.156250000000:0.531250000000]
set ytics 0.1
set format y "%.6h"
set margins at screen 0.12124, at screen 0.95026, at screen 0.15621, at screen 0.92544
unset colorbox
set grid back @grid_style
set key at screen 0.12124, 0.05562 left top vertical maxrows 1 @legend_style
plot \
  $panel1_region1 with filledcurves closed fs solid border lw 0.8 lc rgb tint(0) notitle, \
  $panel1_region2 with filledcurves closed fs solid border lw 0.8 lc rgb pale notitle, \
  $panel1_curve3 with lines lw thick + casing lc rgb paper notitle, \
  $panel1_curve4 with lines lw thin + casing lc rgb paper notitle, \
  $panel1_curve3 with lines lw thick lc rgb colour(0) notitle, \
  $panel1_curve4 with lines lw thin lc rgb ink notitle, \
  keyentry with boxes fs solid border lw 0.8 lc rgb tint(0) title "x" noenhanced, \
  keyentry with boxes fs solid border lw 0.8 lc rgb pale title "none" noenhanced, \
  keyentry with lines lw thick lc rgb colour(0) title "x alone" noenhanced
unset label; unset object; unset grid; unset logscale

unset multiplot
unset output
