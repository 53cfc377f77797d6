using Confluent.Kafka;
using Ingest.Sources.Kafka.Partitions;
using Microsoft.Extensions.Time.Testing;

namespace Ingest.Tests.Sources.Kafka.Partitions;

public sealed class FetchStateTests
{
    private readonly FakeTimeProvider _time = new();

    [Theory]
    [InlineData(3, false)]
    [InlineData(5, true)]
    public void End_after_an_error_is_a_success_only_once_the_error_has_not_repeated(int seconds, bool isSuccess)
    {
        var state = new FetchState(_time);
        state.NoteError(ErrorCode.KafkaStorageError);

        _time.Advance(TimeSpan.FromSeconds(seconds));
        state.NoteEnd();

        Assert.Equal(isSuccess, state.HasSucceeded);
        Assert.Equal(isSuccess ? ErrorCode.NoError : ErrorCode.KafkaStorageError, state.Error);
        Assert.True(state.WaitsToBeAsked);
    }

    [Fact]
    public void Message_ends_an_error_at_once()
    {
        var state = new FetchState(_time);
        state.NoteError(ErrorCode.KafkaStorageError);

        state.NoteMessage();

        Assert.True(state.HasSucceeded);
        Assert.Equal(ErrorCode.NoError, state.Error);
        Assert.False(state.WaitsToBeAsked);
    }
}
