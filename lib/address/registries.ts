/** The public registries of names that we know of. Each goes by its b32, which needs no book. */

const REG_I2P = "http://shx5vqsw7usdaunyzr2qmes2fq37oumybpudrd4jjj4e4vk4uusa.b32.i2p";

/** What an i2pd fetches if its settings name no feed. It is reg.i2p's. */
export const I2PD_BUILT_IN_FEED = `${REG_I2P}/hosts.txt`;
