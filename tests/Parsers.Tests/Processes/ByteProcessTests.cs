using System.Security.Cryptography;
using System.Text;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Processes;
using static Ingest.Parsers.Tests.Processes.ProcessCalls;

namespace Ingest.Parsers.Tests.Processes;

public sealed class ByteProcessTests
{
    // From the examples of NIST SP 800-38A.
    private const string Key = "2b7e151628aed2a6abf7158809cf4f3c";
    private const string Plain = "6bc1bee22e409f96e93d7e117393172aae2d8a571e03ac9c9eb76fac45af8e51";

    public static TheoryData<string> Forms =>
        ["zlib", "zlib stored", "deflate", "gzip", "zstd", "lz4", "lz4 checked", "lz4 block"];

    public static TheoryData<string> FormsWithAnEnd =>
        ["zlib", "zlib stored", "deflate", "gzip", "zstd", "lz4", "lz4 checked", "snappy", "bzip2"];

    [Theory]
    [InlineData("xor #255", "00ff0f", "ff00f0")]
    [InlineData("xor 010203", "0000000000000010", "0102030102030112")]
    [InlineData("rol #3", "81", "0c")]
    [InlineData("ror #3", "0c", "81")]
    [InlineData("rol #-11", "0c", "81")]
    [InlineData("cobs", "031122023300", "11220033")]
    [InlineData("cobs", "0211010101", "11000000")]
    [InlineData("slip", "c001dbdcdbddc0", "01c0db")]
    [InlineData("hdlc", "7eff7d237d5e7d5d7e", "ff037e7d")]
    [InlineData("jt808", "307d02087d0155", "307e087d55")]
    [InlineData("gzip", "1f8b081e0000000000030100aa6e006300ffff" + "4b040043beb7e801000000", "61")]
    [InlineData($"aes_ecb {Key}", "3ad77bb40d7a3660a89ecaf32466ef97f5d3d58503b9699de785895a96fdbaaf", Plain)]
    [InlineData(
        $"aes_cbc {Key} 000102030405060708090a0b0c0d0e0f",
        "7649abac8119b246cee98e9b12e9197d5086cb9b507219ee95db113a917678b2",
        Plain
    )]
    [InlineData(
        $"aes_ctr {Key} f0f1f2f3f4f5f6f7f8f9fafbfcfdfeff",
        "874d6191b620e3261bef6864990db6ce9806f66b7970fdff8617187bb9fffdff",
        Plain
    )]
    [InlineData($"aes_ctr {Key} f0f1f2f3f4f5f6f7f8f9fafbfcfdfeff", "874d61", "6bc1be")]
    public void Published_examples_decode(string call, string input, string expected) =>
        Assert.Equal((null, expected), Hex(Run(call, Convert.FromHexString(input))));

    [Theory]
    [InlineData("base64", "+/8=", "fbff")]
    [InlineData("base64", " -_\r\n8 ", "fbff")]
    [InlineData("base64", "aGk\0\0", "6869")]
    [InlineData("hex", "DE ad\r\nBe:ef", "deadbeef")]
    [InlineData("hex", "0x01, 0x02", "0102")]
    public void Text_forms_allow_for_spaces_case_and_padding(string call, string input, string expected) =>
        Assert.Equal((null, expected), Hex(Run(call, Encoding.ASCII.GetBytes(input))));

    [Theory]
    [InlineData("cobs", "051122", "past the end")]
    [InlineData("cobs", "03110022", "zero byte inside")]
    [InlineData("slip", "01db02", "no valid code")]
    [InlineData("hdlc", "017d", "no valid code")]
    [InlineData("jt808", "017e02", "unescaped 0x7e")]
    [InlineData("base64", "61", "not base64")]
    [InlineData("base64", "612a6161", "not base64")]
    [InlineData("hex", "313233", "not hex")]
    [InlineData("zlib", "1f8b08", "no zlib header")]
    [InlineData("zlib", "789c4b040000620063", "checksum")]
    [InlineData("aes_ecb 0011", Plain, "16, 24 or 32")]
    [InlineData($"aes_ecb {Key}", "0011", "whole number")]
    [InlineData($"aes_cbc {Key} 00", Plain, "initialisation vector")]
    [InlineData($"aes_ecb_pkcs7 {Key}", "3ad77bb40d7a3660a89ecaf32466ef97", "key may be wrong")]
    public void Bad_input_is_a_problem_in_words(string call, string input, string words) =>
        Assert.Contains(words, Run(call, Convert.FromHexString(input)).Problem);

    [Fact]
    public void Cobs_block_of_254_bytes_adds_no_zero()
    {
        byte[] run = [.. Enumerable.Range(1, 255).Select(value => (byte)value)];

        Assert.Equal(run, Run("cobs", [0xff, .. run[..254], 2, 0xff, 0]).Output);
    }

    [Fact]
    public void Aes_follows_a_key_that_changes_with_each_record_and_strips_padding_only_when_asked()
    {
        using var aes = Aes.Create();
        for (var record = 0; record < 30; record++)
        {
            aes.Key = Sample(16 + (8 * (record % 3)), seed: record % 12);
            var plain = Sample(record * 301);
            var arguments = $"{Convert.ToHexString(aes.Key)} {Key}";
            var cipher = aes.EncryptCbc(plain, Convert.FromHexString(Key));

            Assert.Equal(plain, Run($"aes_cbc_pkcs7 {arguments}", cipher).Output);
            Assert.Equal(cipher.Length, Run($"aes_cbc {arguments}", cipher).Output.Length);
        }
    }

    [Theory]
    [MemberData(nameof(Forms))]
    [InlineData("snappy")]
    [InlineData("snappy framed")]
    [InlineData("bzip2")]
    public void What_a_library_compressed_comes_back(string form)
    {
        foreach (var length in new[] { 1, 20, 300, 5000, 200_000 })
        {
            var plain = Sample(length);

            var (problem, output) = Run(NameOf(form), Compressed.Pack(form, plain), maxBytes: length);

            Assert.Null(problem);
            Assert.Equal(plain, output);
        }
    }

    [Theory]
    [InlineData("gzip")]
    [InlineData("zstd")]
    [InlineData("lz4")]
    [InlineData("snappy framed")]
    public void Members_in_a_row_are_joined(string form) =>
        Assert.Equal(
            [1, 2, 3],
            Run(NameOf(form), [.. Compressed.Pack(form, [1, 2]), .. Compressed.Pack(form, [3])]).Output
        );

    [Theory]
    [MemberData(nameof(FormsWithAnEnd))]
    public void Stream_cut_at_any_byte_or_followed_by_junk_is_a_problem(string form)
    {
        var packed = Compressed.Pack(form, Sample(600));

        Assert.All(Enumerable.Range(0, packed.Length), length =>
            Assert.NotNull(Run(NameOf(form), packed[..length]).Problem)
        );
        Assert.Contains("other bytes follow", Run(NameOf(form), [.. packed, .. "trailing junk"u8]).Problem);
        Assert.Null(Run(NameOf(form), [.. packed, 0, 0, 0]).Problem);
    }

    [Theory]
    [MemberData(nameof(Forms))]
    [InlineData("snappy")]
    [InlineData("snappy framed")]
    [InlineData("bzip2")]
    public void Bomb_stops_at_the_limit(string form)
    {
        var (problem, output) = Run(NameOf(form), Compressed.Pack(form, new byte[3_000_000]), maxBytes: 100_000);

        Assert.Equal(ByteProcess.TooLarge, problem);
        Assert.InRange(output.Length, 0, 100_000);
    }

    [Theory]
    [MemberData(nameof(Forms))]
    public void Large_output_takes_memory_only_once_it_is_known_to_fit(string form)
    {
        var plain = new byte[(2 * Decompressor.UnmeasuredBytes) + 1000];
        Sample(500).CopyTo(plain, plain.Length - 500);
        var process = ByteProcess.Create(NameOf(form), []);
        var packed = Compressed.Pack(form, plain);
        var output = new ByteBuffer();

        Assert.Equal(ByteProcess.TooLarge, process.Run(packed, default, output, plain.Length - 1));
        Assert.InRange(output.Capacity, 0, 2 * Decompressor.UnmeasuredBytes);

        output.Clear();
        Assert.Null(process.Run(packed, default, output, plain.Length));
        Assert.True(output.Span.SequenceEqual(plain));

        output.Clear();
        Assert.Contains(
            process.Run(packed.AsSpan(..^9), default, output, plain.Length),
            new[] { Decompression.Truncated, Decompression.Corrupt }
        );
    }

    [Theory]
    [InlineData("zlib")]
    [InlineData("gzip")]
    [InlineData("lz4 checked")]
    public void Damage_under_a_checksum_never_gives_other_bytes(string form)
    {
        var plain = Sample(2000);
        var random = new Random(1);
        var packed = Compressed.Pack(form, plain);
        for (var trial = 0; trial < 2000; trial++)
        {
            var damaged = packed.ToArray();
            damaged[random.Next(damaged.Length)] ^= (byte)random.Next(1, 256);
            var (problem, output) = Run(NameOf(form), damaged);
            Assert.True(problem is not null || output.SequenceEqual(plain), $"trial {trial}");
        }
    }

    [Theory]
    [InlineData("zlb", "Did you mean 'zlib'")]
    [InlineData("zlib #1", "takes no arguments")]
    [InlineData("xor", "takes an integer, or bytes")]
    [InlineData("aes_cbc 00", "aes_cbc(key, iv)")]
    public void Wrong_call_says_what_would_work(string call, string advice) =>
        Assert.Contains(advice, Assert.Throws<UsageException>(() => Run(call, [])).Message);

    private static (string?, string) Hex((string? Problem, byte[] Output) result) =>
        (result.Problem, Convert.ToHexStringLower(result.Output));

    /// <summary>
    /// Skewed bytes with near and far repeats, so that compressors use long codes and every kind of match.
    /// </summary>
    private static byte[] Sample(int length, int seed = 0)
    {
        var bytes = new List<byte>();
        var random = new Random(seed);
        while (bytes.Count < length)
        {
            var distance = random.Next(8) == 0 ? random.Next(bytes.Count + 1) >> random.Next(16) : 0;
            for (var count = distance == 0 ? 1 : random.Next(3, 300) >> random.Next(6); count > 0; count--)
            {
                bytes.Add(distance == 0 ? (byte)(random.Next(256) >> random.Next(8)) : bytes[^distance]);
            }
        }

        return [.. bytes.Take(length)];
    }
}
