using Confluent.Kafka;
using Ingest.Sources.Kafka.Client;

namespace Ingest.Tests.Sources.Kafka.Client;

public sealed class ConnectionTroubleTests
{
    private readonly ConnectionTrouble _trouble = new(
        new ClientSettings("127.0.0.1:1", new Dictionary<string, string>())
    );

    [Theory]
    [InlineData(ErrorCode.Local_AllBrokersDown, false, "(no answer in time)")]
    [InlineData(ErrorCode.Local_Transport, false, "Cannot reach Kafka at 127.0.0.1:1 (first)")]
    [InlineData(ErrorCode.Local_Ssl, true, "TLS with Kafka at 127.0.0.1:1 failed (first)")]
    [InlineData(ErrorCode.Local_Authentication, true, "refuses our login (first)")]
    public void Error_is_explained_without_its_timing(ErrorCode code, bool isRefusal, string words)
    {
        _trouble.Note(new Error(code, "first (after 12ms in state CONNECT)"));

        Assert.Equal(isRefusal, _trouble.IsRefusal);
        Assert.Contains(words, _trouble.Explain());
    }

    [Fact]
    public void Refused_login_is_the_explanation_until_it_is_cleared()
    {
        _trouble.Note(new Error(ErrorCode.Local_Transport, "closed"));
        _trouble.Note(new Error(ErrorCode.Local_Authentication, "wrong password"));
        _trouble.Note(new Error(ErrorCode.Local_Ssl, "closed"));
        Assert.Contains("wrong password", _trouble.Explain());

        _trouble.Clear();
        Assert.Contains("no answer in time", _trouble.Explain());
    }
}
