# Draws the program's description of a figure with base graphics.

# Okabe and Ito's colours for lines, and Paul Tol's light ones for regions.
line_colours <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#F0E442", "#000000")
region_tints <- c("#77AADD", "#EEDD88", "#EE8866", "#99DDFF", "#44BB99", "#FFAABB", "#AAAA00", "#BBCC33")
line_colour <- function(index) line_colours[index %% length(line_colours) + 1]
region_tint <- function(index) if (index < 0) "#F0F0F0" else region_tints[index %% length(region_tints) + 1]

values_of <- function(parts, keys) as.numeric(unlist(lapply(parts, function(part) part[keys])))

limits_of <- function(axis, values) {
  values <- values[is.finite(values) & (!axis$logarithmic | values > 0)]
  limits <- if (length(values) > 0) range(values) else c(1, 10)
  c(if (is.null(axis$from)) limits[1] else axis$from, if (is.null(axis$to)) limits[2] else axis$to)
}

# Returns the key to its colours, as rows of a legend.
draw_map <- function(map) {
  z <- matrix(as.numeric(map$z), nrow = length(map$x), byrow = TRUE)
  if (!any(is.finite(z))) return(NULL)
  limits <- switch(map$scale, share = c(0, 1), diverging = c(-1, 1) * max(abs(z), na.rm = TRUE), range(z, na.rm = TRUE))
  colours <- grDevices::hcl.colors(101, if (map$scale == "diverging") "RdBu" else "viridis")
  graphics::image(map$x, map$y, z, zlim = limits, col = colours, add = TRUE)
  levels <- signif(seq(limits[1], limits[2], length.out = 3), 3)
  data.frame(label = paste(map$label, levels), colour = colours[c(1, 51, 101)], lty = 0, pch = 15)
}

draw_curves <- function(curves) {
  dashed <- 0
  do.call(rbind, lapply(curves, function(curve) {
    if (curve$style == "dashed") dashed <<- dashed + 1
    lty <- switch(curve$style, dashed = 2 + (dashed - 1) %% 5, markers = 0, 1)
    pch <- if (curve$style == "markers") 16 else NA
    graphics::lines(as.numeric(curve$x), as.numeric(curve$y),
      type = "o", lty = lty, pch = pch, lwd = if (curve$style == "thin") 1 else 2, col = line_colour(curve$colour)
    )
    data.frame(label = curve$label, colour = line_colour(curve$colour), lty = lty, pch = pch)
  }))
}

draw_panel <- function(panel, legend) {
  on_map <- !is.null(panel$map)
  xs <- if (on_map) panel$map$x else values_of(c(panel$curves, panel$bands), "x")
  ys <- if (on_map) panel$map$y else values_of(c(panel$curves, panel$bands), c("y", "low", "high"))
  graphics::plot(NA,
    xlim = limits_of(panel$x, xs), ylim = limits_of(panel$y, ys), xlab = panel$x$label, ylab = panel$y$label,
    main = panel$title, axes = !panel$x$is_hidden, xaxs = "i",
    yaxs = if (on_map || length(panel$regions) > 0) "i" else "r",
    log = paste0(c("x", "y")[c(panel$x$logarithmic, panel$y$logarithmic)], collapse = "")
  )
  key <- if (on_map) draw_map(panel$map)
  for (region in Filter(function(region) length(region$x) > 0, panel$regions)) {
    graphics::polygon(region$x, region$y, col = region_tint(region$colour), border = region_tint(region$colour))
    key <- rbind(key, data.frame(label = region$label, colour = region_tint(region$colour), lty = 0, pch = 15))
  }
  for (stripes in panel$stripes) {
    height <- graphics::grconvertY(0:1, "npc")
    graphics::rect(stripes$from, height[1], stripes$to, height[2], col = "#80808028", border = NA)
  }
  for (band in panel$bands) {
    edges <- lapply(band[c("x", "low", "high")], as.numeric)
    known <- is.finite(edges$x + edges$low + edges$high)
    for (run in split(which(known), cumsum(!known)[known])) {
      graphics::polygon(edges$x[c(run, rev(run))], c(edges$low[run], edges$high[rev(run)]),
        col = grDevices::adjustcolor(line_colour(band$colour), 0.25), border = NA
      )
    }
  }
  key <- rbind(key, draw_curves(panel$curves))
  for (note in panel$notes) graphics::text(note$x, note$y, note$text)
  key <- key[nzchar(key$label), ]
  if (!is.null(legend) && NROW(key) > 0) {
    graphics::legend(legend, legend = key$label, col = key$colour, lty = key$lty, pch = key$pch, cex = 0.7, bg = "white", inset = 0.02)
  }
}

plot.brink_result <- function(x, name = NULL, panels = NULL, legend = "topright", ...) {
  figures <- attr(x, "figures")
  if (length(figures) == 0 || (!is.null(name) && !name %in% names(figures))) {
    signal_error("brink_input_error", paste("there is no such figure; this result has:", toString(names(figures))))
  }
  figure <- figures[[if (is.null(name)) 1 else name]]
  shown <- if (is.null(panels)) figure$panels else figure$panels[panels]
  if (length(shown) > 1) {
    columns <- min(figure$columns, length(shown))
    before <- graphics::par(mfrow = c(ceiling(length(shown) / columns), columns), mar = c(4, 4, 2, 1))
    on.exit(graphics::par(before))
  }
  for (panel in shown) draw_panel(panel, legend)
  invisible(x)
}
