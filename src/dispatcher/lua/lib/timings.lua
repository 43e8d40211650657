-- The histograms of how long jobs queue and run. BUCKET_MICROS comes from scripts.ts.

local Timings = {}

local function add(histogram, micros)
  local bucket = 1
  while BUCKET_MICROS[bucket] and micros > BUCKET_MICROS[bucket] do bucket = bucket + 1 end
  histogram[bucket] = (histogram[bucket] or 0) + 1
  histogram.sum = histogram.sum + micros
end

function Timings.observe(circle, queued_micros, run_micros)
  circle.timings = circle.timings or { queue_time = { sum = 0 }, run_time = { sum = 0 } }
  add(circle.timings.queue_time, queued_micros > 0 and queued_micros or 0)
  add(circle.timings.run_time, run_micros)
end

function Timings.save(circle)
  for name, histogram in pairs(circle.timings or {}) do
    for bucket, amount in pairs(histogram) do
      Circle.count(circle, name .. ':' .. (bucket == 'sum' and bucket or digits(bucket)), amount)
    end
  end
end

return Timings
