export const OLDEST_REDIS = "6.2";

export const CLUSTER_REFUSAL =
  "Redis Cluster is not supported. Spread circles over servers with redis_url, or use Sentinel.";

/** Takes a version such as "7.0.15". */
export const isSupportedRedis = (version: string): boolean => {
  const [major = 0, minor = 0] = version.split(".").map(Number);
  return major > 6 || (major === 6 && minor >= 2);
};
